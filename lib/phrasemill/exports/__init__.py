"""What `phrasemill export` can write. `registry` lists the exports."""

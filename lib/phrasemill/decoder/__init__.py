"""The beam search and its n-best lists. Start at `decoder.Decoder`."""

from phrasemill.stages.engine.batches import collect_once, shuffle


def test_messages_of_several_rdds_meet_in_the_partition_of_their_number(spark):
    numbers = spark.sparkContext.parallelize(range(4), 2)
    sent = numbers.map(lambda n: (n % 2, n)), numbers.map(lambda n: (2 * (n % 2), -n))
    received = collect_once(shuffle(4, *sent).glom().map(sorted))
    assert received == [[-2, 0, 0, 2], [1, 3], [-3, -1], []]

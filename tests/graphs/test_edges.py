from facetd_plugins.graphs.edges import edge_ends, edge_keys


def test_keys_ignore_direction_and_give_the_ends_back():
    keys = edge_keys([5, 0, 2**31 - 1], [2, 1, 2**31 - 2])
    assert keys[0] == 2 << 32 | 5
    assert [ends.tolist() for ends in edge_ends(keys)] == [[2, 0, 2**31 - 2], [5, 1, 2**31 - 1]]

from tests.planning import released


def test_the_released_numbers_stand():
    assert released.changed(every=5) == []

from tests.data.reading.files import read


def test_a_thousands_mark_is_told_by_continuity():
    assert read("Date;A\n2024-01-02;998\n2024-01-03;1.002\n2024-01-04;1.010\n").prices["A"].tolist() == [
        998,
        1002,
        1010,
    ]

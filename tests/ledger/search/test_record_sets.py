"""A set of records gives back its ids, whether it is sparse or dense."""

from hypothesis import example, given
from hypothesis import strategies as st

from duizhao.ledger.search.sets import members, record_set


@given(st.one_of(st.lists(st.integers(0, 60)), st.lists(st.integers(0, 5000))))
@example([])
@example([0, 7, 8, 255, 256])
def test_a_set_has_a_bit_for_each_id_and_lists_them_in_order(ids):
    records = record_set(ids)
    assert records == sum(1 << number for number in set(ids))
    assert list(members(records)) == sorted(set(ids))

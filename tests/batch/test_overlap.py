"""Reading and writing go on in threads, which must neither hang nor leave half a file."""

import threading

import pytest

import annexa
from annexa.batch import overlap


def test_a_reader_that_is_given_up_does_not_wait_for_its_thread():
    """The garbage collector may end it while holding a lock that the thread needs."""
    released, waits = threading.Event(), []

    def read():
        yield 1
        waits.append(released.wait(5))

    parts = overlap.read_ahead(read)
    assert next(parts) == 1
    parts.close()
    assert waits == []
    released.set()


@pytest.mark.parametrize(
    "step", ["sheets.csv_rows.plain_columns", "blocks.evaluate_block", "writers._without_formulas"]
)
def test_an_interrupt_leaves_no_file(write, monkeypatch, step):
    def interrupt(*_):
        raise KeyboardInterrupt

    path = write("input a : 1\neq b : 1 = 2 * a")
    (table := path.with_name("in.csv")).write_text("id,a\nx,1\n")
    monkeypatch.setattr(f"annexa.batch.{step}", interrupt)
    with pytest.raises(KeyboardInterrupt):
        annexa.load(path).batch(table, output=path.with_name("out.csv"))
    assert set(path.parent.iterdir()) == {path, table}

import pytest

from editor_client import Editor


@pytest.fixture(scope="module")
def editor():
    with Editor() as session:
        yield session

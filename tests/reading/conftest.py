import pytest

from tests.reading.plants import Folder


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)

"""Data folders for the tests of commands. Making a database is slow, so they are copies of one."""
import pytest

from harness import Pool


@pytest.fixture(scope="session")
def first_folder(tmp_path_factory):
    maker = Pool(tmp_path_factory.mktemp("first"), None)
    data = maker.data_folder()
    maker.start_server(data=data)
    maker.close()
    return data


@pytest.fixture
def data(pool, first_folder):
    copy = pool.data_folder()
    pool.execute("cp", "-a", first_folder, copy)
    yield copy
    pool.execute("rm", "-rf", copy)

import pytest

from support import run


@pytest.fixture(scope="session")
def dataset(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dataset")
    run("miqp", "generate", "--count", 1500, "--seed", 3, "-o", folder)
    return folder


@pytest.fixture(scope="session")
def model(tmp_path_factory, dataset):
    folder = tmp_path_factory.mktemp("model")
    run("learn", "policy", dataset, "-o", folder, "--width", 48, "--steps", 6000)
    run("learn", "classifier", dataset, "-o", folder, "--width", 32, "--steps", 2000)
    return folder

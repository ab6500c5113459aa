import pytest

from tests.certificates.forgery import Forgery


@pytest.fixture
def forgery(stored_certificate, tmp_path):
    return Forgery(stored_certificate, tmp_path / "forged.zip")

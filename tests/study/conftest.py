import pytest
import torch


@pytest.fixture
def factorisations(monkeypatch):
    """Grows by one with each QR of a small system."""
    calls = []
    factor = torch.geqrf

    def counted(*arguments, **keywords):
        calls.append(1)
        return factor(*arguments, **keywords)

    monkeypatch.setattr(torch, "geqrf", counted)
    return calls

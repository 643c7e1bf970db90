import pytest

from tests.solver.smps.shop import CORE, SCENARIOS, TIME


@pytest.fixture
def write(tmp_path):
    def write(core=CORE, time=TIME, stoch=SCENARIOS, change=str.encode):
        texts = {"cor": core, "tim": time, "sto": f"STOCH  SHOP\n{stoch}ENDATA\n"}
        for suffix, text in texts.items():
            (tmp_path / f"shop.{suffix}").write_bytes(change(text))
        return tmp_path / "shop.cor"

    return write

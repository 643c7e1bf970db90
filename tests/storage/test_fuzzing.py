from tests.storage.fuzzing import HARMS, attempt, write_samples


def test_damaged_files_are_read_or_refused(tmp_path):
    write_samples(tmp_path)
    outcomes = {attempt(tmp_path, seed) for seed in range(60)}
    assert outcomes == {(name, outcome) for name in HARMS for outcome in ("read", "refused")}

from memopt.experiment.credentials import scrub, with_credentials, without_credentials


def test_credentials_are_cut_from_a_uri():
    text = '{"uri": "postgresql://me:p@ss@127.0.0.1/db", "mail": "a@b"}'
    assert without_credentials(text) == '{"uri": "postgresql://me@127.0.0.1/db", "mail": "a@b"}'
    assert "k3y" not in without_credentials("mysql://127.0.0.1/db?user=me&password=k3y&a=1")
    assert without_credentials("sqlite:////home/a@b/mlflow.db") == "sqlite:////home/a@b/mlflow.db"
    assert scrub("a/b@ was refused", "http://me:a%2Fb%40@127.0.0.1") == "*** was refused"
    assert without_credentials("https://t0ken@127.0.0.1") == "https://127.0.0.1"
    assert scrub("no role me", "postgresql://me@127.0.0.1/db") == "no role me"


def test_a_saved_uri_finds_its_password_with_or_without_its_user(monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", whole := "postgresql://me:pw@127.0.0.1/db")
    for saved in "postgresql://me@127.0.0.1/db", "postgresql://127.0.0.1/db":
        assert with_credentials(saved) == whole
    assert with_credentials(other := "postgresql://you@127.0.0.1/db") == other

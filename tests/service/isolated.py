"""The token. test_lifetime.py runs this in a network namespace that leads nowhere."""

import sys
from pathlib import Path

from tests.network.namespace import require_isolation
from tests.serving import Served


def token_is_needed(folder):
    with Served(folder, "--host", "0.0.0.0", "--allow-host", "sign.example") as served:
        token = (folder / "token").read_text().strip()
        for route in ("status", "live", "files", f"status?token={token}"):
            served.ask("GET", route, status=401)
        for path in ("/", "/index.html", "/js/main.js", "/css/page.css", "/css/base.css/../../api/status"):
            assert served.request("GET", path).status == 401, path
        assert "Set-Cookie" not in served.request("GET", "/?token=wrong").headers
        cookie = served.request("GET", f"/?token={token}").headers["Set-Cookie"].split(";")[0]
        served.ask("GET", "status", headers={"Cookie": cookie})
        served.ask("POST", "next", status=403, headers={"Cookie": cookie, "Origin": "http://127.0.0.1:1"})
        served.ask("GET", "status", headers={"Authorization": f"Bearer {token}", "Host": "sign.example"})
        assert "LEDFX_TOKEN" in served.ctl("--token", "wrong", "off", status=2).stderr
        served.ctl("--token", token, "off")


if __name__ == "__main__":
    require_isolation()
    token_is_needed(Path(sys.argv[1]))

import subprocess
import sys
from pathlib import Path

import pytest

from tests.harness import Server


@pytest.mark.long
def test_generated_requests_find_no_server_error_and_no_reply_outside_the_schema(tmp_path):
    # Small budgets, so that whatever is generated is either quick or refused.
    with Server(tmp_path, wait_budget=0.3, job_budget=1).ready() as server:
        checks = (
            "not_a_server_error,status_code_conformance,content_type_conformance,response_headers_conformance,"
            "response_schema_conformance"
        )
        command = [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            f"{server.url}/openapi.json",
            "--checks",
            checks,
            "--seed",
            "1",
        ]
        command += [
            "--max-examples",
            "12",
            "--phases",
            "examples,fuzzing",
            "--suppress-health-check",
            "all",
            "--generation-database",
            "none",
        ]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=1500)
        assert run.returncode == 0, run.stdout.partition("= WARNINGS =")[0][-6000:]
        assert "unexpected error" not in server.log.read_text()

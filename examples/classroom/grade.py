"""Grades this repository, and hands the scores to GitHub Classroom's reporter."""

import base64
import json
import os
import subprocess

COMMAND = "implint grade .github/grading/assignment.toml . --student-folders --format json"

[submission] = json.loads(subprocess.check_output(COMMAND.split()))["submissions"]


def status(scored):
    return "pass" if scored["score"] == scored["max_score"] else "fail"


tests = [
    {
        "name": goal["name"],
        "status": status(goal),
        "score": goal["score"],
        "message": goal["message"],
        "test_code": "",
        "filename": submission["path"],
        "line_no": 0,
        "duration": 0,
    }
    for goal in submission["goals"]
]
for test in tests:
    print(f"{test['status']} {test['name']}: {test['message']}")
result = {
    "version": 1,
    "status": status(submission),
    "max_score": submission["max_score"],
    "tests": tests,
}
with open(os.environ["GITHUB_OUTPUT"], "a") as outputs:
    outputs.write("result=" + base64.b64encode(json.dumps(result).encode()).decode() + "\n")

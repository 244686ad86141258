#!/usr/bin/env bash
# Gradescope runs this once, when it builds the autograder's image.
set -euo pipefail
apt-get update
apt-get install -y python3-venv
python3 -m venv /opt/implint
/opt/implint/bin/pip install implint
ln -sf /opt/implint/bin/implint /usr/local/bin/implint

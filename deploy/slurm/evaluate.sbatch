#!/usr/bin/env bash
#SBATCH --job-name=zetaopt
#SBATCH --cpus-per-task=8
#SBATCH --time=02:00:00
#SBATCH --requeue

# One evaluation for each job: it asks the server for a design, simulates it, tells the result and
# exits, after submitting its successor. Size the lines above for a single simulation.
#
#   export ZETAOPT_SERVER=HOST:50051 ZETAOPT_CA_FILE=tls.crt ZETAOPT_TOKEN_FILE=user-token
#   sbatch evaluate.sbatch study.toml
#   sbatch evaluate.sbatch study.toml --go-on      after `zetaopt cancel`, or with other limits
#
# Flags after the study reach the first evaluation only.
set -euo pipefail

study=${1:?usage: sbatch evaluate.sbatch STUDY.toml [FLAG...]}
error=1       # The exit status for trouble with the server or the disk.
more_to_do=10 # That of a run that has paused.

# A job waits this many seconds for a server that is restarting. After an error it gives up its
# allocation, and the chain tries again every ten minutes for two hours.
export ZETAOPT_CONNECT_TIMEOUT=${ZETAOPT_CONNECT_TIMEOUT:-300}
export ZETAOPT_RECONNECT_TIMEOUT=${ZETAOPT_RECONNECT_TIMEOUT:-300}
most_errors=12
errors=${ZETAOPT_ERRORS_IN_A_ROW:-0}
unset ZETAOPT_ERRORS_IN_A_ROW

status=0
zetaopt run "$@" --server "${ZETAOPT_SERVER:?must be the HOST:PORT of the server}" \
  --evaluations 1 --unless-cancelled || status=$?
if [ "$status" -eq "$more_to_do" ]; then
  exec sbatch "$0" "$study"
fi
if [ "$status" -eq "$error" ] && [ "$errors" -lt "$most_errors" ]; then
  ZETAOPT_ERRORS_IN_A_ROW=$((errors + 1)) sbatch --export=ALL --begin=now+10minutes "$0" "$@"
fi
exit "$status"

#!/bin/sh
# Writes random passwords and a token to .env beside this file, where Compose and Kustomize both look.
set -euC
umask 077
cd "$(dirname "$0")"
for name in MANAGER_PASSWORD WORKER_PASSWORD OPERATOR_PASSWORD DATA_PASSWORD ROUTE_PASSWORD POSTGRES_PASSWORD MILLRACE_HTTP_TOKEN; do
  # Each starts with a letter, or NATS might read it as a number.
  echo "$name=s$(od -An -N20 -tx1 /dev/urandom | tr -d ' \n')"
done >.env

# shellcheck shell=bash
# ./run interop [PYTEST-ARGUMENT...]
# Debian starts a service for each of these packages, so ./run test does not install them.
source tools/lib.sh

need_test_packages rabbitmq-server prometheus
build_variant interop

say "Tests with RabbitMQ and promtool"
PANELD_BUILD=build/interop /usr/bin/python3 -m pytest tests/interop "$@"

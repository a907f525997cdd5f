# shellcheck shell=bash
# ./run bench [NAME [ARGUMENT...]]
source tools/lib.sh

# The benchmarks share the system tests' helpers.
bench() {
	PANELD_BUILD=build/bench PYTHONPATH=tests/system/support /usr/bin/python3 tests/bench/main.py "$@"
}

need_packages mosquitto python3-paho-mqtt strace
build_variant bench CFLAGS='-O2 -g'
quietly build/bench/make.log make_variant bench bench-programs
if [[ ${1-} == vm ]]; then
	exec bash tools/vm.sh tests/vm/bench.py -n 0 -s "${@:2}"
fi
say "Benchmark: ${*:-each figure beside its floor, in about seven minutes}"
bench "$@"

# shellcheck shell=bash
# ./run distcheck
source tools/lib.sh

need_packages libcmocka-dev
say "Checking the release tarball in build/dist"
configure_variant dist
# ./run test runs the two long simulations in full, and ./run lint builds with optimisation.
PANELD_STORM_STEPS=40000 PANELD_WALK_GROUP=inverter \
	make_variant dist distcheck DISTCHECK_CONFIGURE_FLAGS=CFLAGS=-O0

# shellcheck shell=bash
# Builds a Debian package from a tar file of sources. Shared by deb.sh and vm.sh.

# The packaging tools, and debian/control's Build-Depends less what only the tests need.
TOOLS=(build-essential debhelper fakeroot lintian lowdown)
LIBRARIES=(pkgconf libsystemd-dev libgpiod-dev libi2c-dev libmosquitto-dev libjansson-dev libdrm-dev)

# The architectures that can be cross-built, and the program that runs each one's unit tests.
declare -A EMULATORS=([arm64]=qemu-aarch64 [armhf]=qemu-arm)

host_arch() {
	dpkg --print-architecture
}

# build_command ARCH [OPTION...]: adds the options to DEB_BUILD_OPTIONS. A cross-build runs the
# unit tests. A native build leaves them to ./run test.
build_command() {
	local options="noautodbgsym ${*:2}" build="dpkg-buildpackage -b -us -uc -J$JOBS"

	if [[ $1 == "$(host_arch)" ]]; then
		echo "DEB_BUILD_OPTIONS='nocheck $options' $build -Pnocheck"
	else
		echo "DEB_BUILD_OPTIONS='crossbuildcanrunhostbinaries $options'" \
			"LOG_COMPILER=${EMULATORS[$1]} $build -Pcross -a$1"
	fi
}

# build_name SUITE ARCH: the name of the folders in build/deb and build/roots.
build_name() {
	if [[ $2 == "$(host_arch)" ]]; then
		echo "$1"
	else
		echo "$1-$2"
	fi
}

build_here() {
	local out=$1 command=$2 work=$1/work

	need_packages "${TOOLS[@]}" "${LIBRARIES[@]}"
	mkdir "$work"
	tar -x -f "$out/sources.tar" -C "$work"
	quietly "$out/build.log" env -C "$work/paneld" sh -c "$command"
	cp "$work"/paneld_*.deb "$out"
	rm -rf "$work"
}

# make_root SUITE ARCH ROOT: a system that builds for ARCH. Its own programs are this machine's
# kind, so nothing needs binfmt_misc.
make_root() {
	local suite=$1 arch=$2 root=$3 architectures packages

	architectures=$(host_arch)
	if [[ $arch == "$architectures" ]]; then
		packages=("${TOOLS[@]}" "${LIBRARIES[@]}")
	else
		architectures+=,$arch
		packages=("${TOOLS[@]}" "crossbuild-essential-$arch" qemu-user
			"${LIBRARIES[@]/%/:$arch}" "libcmocka-dev:$arch")
	fi
	if [[ -f $root.packages && $(<"$root.packages") == "${packages[*]}" ]]; then
		return
	fi
	need_packages mmdebstrap debian-archive-keyring
	say "Making a $suite system in $root, which root will own"
	mkdir -p build/roots
	as_root rm -rf --one-file-system "$root" "$root.packages"
	quietly "$root.log" as_root mmdebstrap --variant=apt --architectures="$architectures" \
		--include="${packages[*]}" "$suite" "$root"
	echo "${packages[*]}" >"$root.packages"
}

build_in_root() {
	local suite=$1 arch=$2 out=$3 command=$4 root

	root=build/roots/$(build_name "$suite" "$arch")
	make_root "$suite" "$arch" "$root"
	as_root rm -rf "$root/build"
	as_root mkdir "$root/build"
	as_root tar -x -f "$out/sources.tar" -C "$root/build"
	# The unit tests need /proc. In a namespace, the mount and all processes end with the build.
	quietly "$out/build.log" as_root unshare --pid --kill-child --mount-proc --root="$root" \
		env -i -C /build/paneld LC_ALL=C.UTF-8 PATH=/usr/sbin:/usr/bin \
		${PANELD_STORM_STEPS:+"PANELD_STORM_STEPS=$PANELD_STORM_STEPS"} \
		${PANELD_WALK_GROUP:+"PANELD_WALK_GROUP=$PANELD_WALK_GROUP"} sh -c "$command"
	cp "$root"/build/paneld_*.deb "$out"
}

# build_package SUITE ARCH OUT COMMAND: unpacks OUT/sources.tar, runs the command in its folder
# paneld/, and leaves OUT/paneld_*.deb.
build_package() {
	if [[ $1 == "$(host_suite)" && $2 == "$(host_arch)" ]]; then
		build_here "$3" "$4"
	else
		build_in_root "$@"
	fi
	rm "$3/sources.tar"
}

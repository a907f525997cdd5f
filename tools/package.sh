# shellcheck shell=bash
# Builds a Debian package from a tar file of sources. Shared by deb.sh and vm.sh.

# The packaging tools, and debian/control's Build-Depends less what only the tests need.
PACKAGES=(build-essential debhelper fakeroot lintian lowdown pkgconf libsystemd-dev libgpiod-dev
	libi2c-dev libmosquitto-dev libjansson-dev libdrm-dev)

# build_command OPTIONS: adds them to DEB_BUILD_OPTIONS. The unit tests are left to ./run test.
build_command() {
	echo "DEB_BUILD_OPTIONS='nocheck noautodbgsym $1' dpkg-buildpackage -b -us -uc -Pnocheck -J$JOBS"
}

build_here() {
	local out=$1 command=$2 work=$1/work

	need_packages "${PACKAGES[@]}"
	mkdir "$work"
	tar -x -f "$out/sources.tar" -C "$work"
	quietly "$out/build.log" env -C "$work/paneld" sh -c "$command"
	cp "$work"/paneld_*.deb "$out"
	rm -rf "$work"
}

build_in_root() {
	local suite=$1 out=$2 command=$3 root=build/roots/$1

	if [[ ! -f $root.packages || $(<"$root.packages") != "${PACKAGES[*]}" ]]; then
		need_packages mmdebstrap debian-archive-keyring
		say "Making a $suite system in $root, which root will own"
		mkdir -p build/roots
		as_root rm -rf --one-file-system "$root" "$root.packages"
		quietly "$root.log" as_root mmdebstrap --variant=apt --include="${PACKAGES[*]}" \
			"$suite" "$root"
		echo "${PACKAGES[*]}" >"$root.packages"
	fi
	as_root rm -rf "$root/build"
	as_root mkdir "$root/build"
	as_root tar -x -f "$out/sources.tar" -C "$root/build"
	quietly "$out/build.log" as_root chroot "$root" env -i -C /build/paneld LC_ALL=C.UTF-8 \
		PATH=/usr/sbin:/usr/bin sh -c "$command"
	cp "$root"/build/paneld_*.deb "$out"
}

# build_package SUITE OUT COMMAND: unpacks OUT/sources.tar, runs the command in its folder paneld/,
# and leaves OUT/paneld_*.deb.
build_package() {
	if [[ $1 == "$(host_suite)" ]]; then
		build_here "$2" "$3"
	else
		build_in_root "$@"
	fi
	rm "$2/sources.tar"
}

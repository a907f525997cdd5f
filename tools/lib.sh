# shellcheck shell=bash
# Shared by the commands of ./run, which start in the checkout's root.
set -euo pipefail

# mosquitto is in /usr/sbin.
PATH=$PATH:/usr/sbin:/sbin
JOBS=$(nproc)

say() {
	printf '\n== %s\n' "$*"
}

die() {
	printf 'run: %s\n' "$*" >&2
	exit 1
}

# quietly LOG COMMAND...: shows the command's output only if it fails.
quietly() {
	local log=$1
	shift
	"$@" >"$log" 2>&1 || {
		cat "$log" >&2
		die "failed: $*"
	}
}

as_root() {
	if ((EUID == 0)); then
		"$@"
	else
		sudo "$@"
	fi
}

host_suite() {
	sed -n 's/^VERSION_CODENAME=//p' /etc/os-release
}

# need_packages [PACKAGE...]: installs what is missing of these and of what every build needs.
need_packages() {
	local package missing=()
	local wanted=(gcc make libc6-dev autoconf automake pkg-config libsystemd-dev libgpiod-dev
		libi2c-dev libmosquitto-dev libjansson-dev libdrm-dev "$@")

	if ! command -v dpkg-query >/dev/null; then
		say "This is not Debian; going on as if it had the likes of: ${wanted[*]}"
		return
	fi
	for package in "${wanted[@]}"; do
		[[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$package" 2>/dev/null) == *[ih]i\ * ]] ||
			missing+=("$package")
	done
	((${#missing[@]})) || return 0

	say "Installing missing packages (the log is build/apt.log): ${missing[*]}"
	((EUID == 0)) || command -v sudo >/dev/null ||
		die "there is no sudo; as root, run: apt-get install ${missing[*]}"
	# One unreachable repository fails the update, but another may have the packages.
	as_root apt-get -qq update || echo "run: going on with the package lists at hand" >&2
	mkdir -p build
	quietly build/apt.log as_root env DEBIAN_FRONTEND=noninteractive \
		apt-get -qq install -y --no-install-recommends "${missing[@]}"
}

# need_test_packages [PACKAGE...]
need_test_packages() {
	need_packages bash-completion device-tree-compiler mosquitto mosquitto-clients openssl \
		python3-jinja2 python3-jsonschema python3-paho-mqtt python3-prometheus-client \
		python3-pytest python3-pytest-xdist sigrok-cli socat time \
		x11-xserver-utils xserver-xorg-video-dummy "$@"
}

# configure_variant NAME [CONFIGURE-ARGUMENT...]: sets up build/NAME, from scratch if the arguments changed.
configure_variant() {
	local dir=build/$1
	shift

	mkdir -p "$dir"
	if [[ ! -x configure || ! -f Makefile.in || configure.ac -nt configure ]]; then
		quietly "$dir/autoreconf.log" autoreconf -i
	fi
	if [[ -f $dir/Makefile && -f $dir/arguments && $(<"$dir/arguments") == "$*" ]]; then
		return
	fi
	rm -rf "$dir"
	mkdir "$dir"
	quietly "$dir/configure.log" env -C "$dir" "$PWD/configure" "$@"
	echo "$*" >"$dir/arguments"
}

# make_variant NAME [MAKE-ARGUMENT...]
make_variant() {
	make -s --no-print-directory -j "$JOBS" -C "build/$1" "${@:2}"
}

# build_variant NAME [CONFIGURE-ARGUMENT...]
build_variant() {
	say "Building in build/$1"
	configure_variant "$@"
	quietly "build/$1/make.log" make_variant "$1"
}

#!/bin/bash
# make.sh SUITE FOLDER [DEPENDS], as root: leaves disk, kernel and initrd in the folder.
# Each is made again only when what it is made from has changed. DEPENDS is the package's field.
set -euo pipefail

suite=$1 out=$2 depends=${3-}
root=$out/root
here=$(dirname "$0")
export DEBIAN_FRONTEND=noninteractive LC_ALL=C

# tiny-initramfs is only there to keep the kernel from pulling in a slow generator.
packages=(systemd-sysv udev kmod linux-image-amd64 tiny-initramfs linux-headers-amd64 make
	busybox-static mosquitto mosquitto-clients openssl gpiod i2c-tools libdrm-tests
	sway seatd wev xserver-xorg-core x11-xserver-utils x11-utils)
# Those that the initrd loads. The board's own needs are added.
modules=(virtio_pci virtio_blk virtio_console crc32c_generic ext4 9pnet_virtio 9p pwm_bl
	paneld_board)

# step NAME INPUT: runs make_NAME unless it last ran with this input.
step() {
	[[ -f $out/$1.input && $(<"$out/$1.input") == "$2" ]] && return
	echo "Making the guest's $1"
	rm -f "$out/$1.input"
	"make_$1"
	echo "$2" >"$out/$1.input"
}

make_root() {
	rm -rf --one-file-system "$root" "$out"/*.input
	mmdebstrap --quiet --variant=apt --architectures=amd64 --include="${packages[*]}" \
		--dpkgopt=force-unsafe-io --skip=cleanup/apt/lists "$suite" "$root"
}

make_disk() {
	if [[ -n $depends ]]; then
		cp /etc/resolv.conf "$root/etc/"
		chroot "$root" apt-get -qq update
		chroot "$root" apt-get -qq satisfy -y --no-install-recommends "$depends"
	fi
	# No timer or login may wake up in the middle of a test.
	chroot "$root" systemctl --quiet --root=/ mask timers.target getty.target mosquitto.service \
		serial-getty@.service systemd-firstboot.service e2scrub_reap.service
	# These come with the compositors, and only slow each boot.
	chroot "$root" systemctl --quiet --root=/ mask dbus.socket dbus.service seatd.service \
		systemd-logind.service
	echo "127.0.0.1 localhost" >"$root/etc/hosts"
	echo "nameserver 127.0.0.1" >"$root/etc/resolv.conf"
	echo guest >"$root/etc/hostname"
	rm -f "$out/disk"
	mke2fs -q -t ext4 -d "$root" "$out/disk" 3G
}

make_initrd() {
	local kernel tree=$out/tree path

	kernel=$(basename "$root"/lib/modules/*)
	rm -rf "$tree" "$root/board"
	cp -r "$here/../board" "$root/board"
	chroot "$root" make -s -C "/lib/modules/$kernel/build" M=/board modules
	install -D "$root/board/paneld_board.ko" -t "$root/lib/modules/$kernel/extra"
	chroot "$root" depmod "$kernel"

	install -D "$root/bin/busybox" "$here"/{init,agent.sh,agent.service} -t "$tree"
	while read -r path; do
		basename "$path" .xz >>"$tree/modules"
		"$tree/busybox" "$([[ $path == *.xz ]] && echo xzcat || echo cat)" "$root$path" \
			>"$tree/$(basename "$path" .xz)"
	done < <(chroot "$root" modprobe -S "$kernel" --show-depends -a "${modules[@]}" |
		awk '$1 == "insmod" && !seen[$2]++ { print $2 }')
	(cd "$tree" && find . | ./busybox cpio -o -H newc) >"$out/initrd"
	install -m 644 "$root/boot/vmlinuz-$kernel" "$out/kernel"
	rm -rf "$tree" "$root/board"
}

umask 022
step root "${packages[*]}"
step disk "$depends $(declare -f make_disk)"
step initrd "$(cat "$here"/* "$here"/../board/* | sha256sum)"

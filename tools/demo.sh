# shellcheck shell=bash
# ./run demo [--keep]: a simulated module, a private broker and panelctl, in a temporary folder.
source tools/lib.sh

MODEL=V460H1-LH9
TOPIC=paneld/demo
PATIENCE_S=60
dir='' port='' broker='' daemon='' watcher=''

stop() {
	[[ -n $1 ]] || return 0
	kill "$1" 2>/dev/null || true
	wait "$1" 2>/dev/null
}

clean_up() {
	local status=$?

	trap '' INT TERM HUP
	stop "$watcher" || true
	stop "$daemon" || status=1
	stop "$broker" || true
	if ((status != 0)) && [[ -s $dir/paneld.log ]]; then
		say "The daemon's log"
		cat "$dir/paneld.log"
	fi >&2
	rm -rf "$dir"
	exit "$status"
}

# await FD TEXT: reads until a line holds the text, and leaves it in REPLY.
await() {
	while read -r -t "$PATIENCE_S" -u "$1"; do
		[[ $REPLY != *"$2"* ]] || return 0
	done
	return 1
}

await_panel() {
	await "$changes" "$1" || die "the panel never reported $1"
}

# Prints a command as it would be typed, and runs it.
show() {
	local word line='$'

	for word in "$@"; do
		[[ $word != *[^[:alnum:]./_-]* ]] || word=${word@Q}
		line+=" $word"
	done
	echo "$line"
	"$@"
}

# Only binding a port shows that it is free. If the broker cannot bind one, another is tried.
start_broker() {
	local log

	for _ in {1..20}; do
		port=$((20000 + RANDOM % 10000))
		cat >"$dir/mosquitto.conf" <<-END
			listener $port 127.0.0.1
			allow_anonymous true
			connection_messages false
		END
		exec {log}< <(exec mosquitto -c "$dir/mosquitto.conf" 2>&1)
		broker=$!
		if await "$log" " running"; then
			# A broker whose log is not read would stall in the end.
			cat <&"$log" >"$dir/mosquitto.log" &
			return
		fi
		stop "$broker" || true
		broker=
	done
	die "mosquitto does not start; run it by hand to see why"
}

start_daemon() {
	local paneld=(paneld --simulate --config "$dir/paneld.conf" --profile-dir config/panels
		--socket "$PANELD_SOCKET" --state-dir "$dir/state")

	mkdir "$dir/state"
	cat >"$dir/paneld.conf" <<-END
		[panel]
		model = $MODEL
		id = demo
		on_start = off

		# Without the I2C bus, whose transfers would crowd the trace.
		[wiring]
		vcc = GPIO17
		video = GPIO27
		vbl = GPIO22
		pwm = pwmchip0:0
		blon = GPIO23
		status = GPIO24
		gv_mode = GPIO25
		men = GPIO16
		mcfg1 = GPIO20
		mcfg0 = GPIO21

		[mqtt]
		host = 127.0.0.1
		port = $port
	END
	quietly "$dir/check.log" "${paneld[@]}" --check
	"${paneld[@]}" >"$dir/paneld.log" 2>&1 &
	daemon=$!
	show mosquitto_sub -h 127.0.0.1 -p "$port" -t "$TOPIC/availability" -C 1 -W "$PATIENCE_S"
}

tour() {
	exec {changes}< <(exec panelctl --json watch)
	watcher=$!
	await_panel '"phase":"off"'

	say "Power on"
	show panelctl on
	await_panel '"inverter":"ok"'

	say "Dim over MQTT"
	show mosquitto_pub -h 127.0.0.1 -p "$port" -t "$TOPIC/set" -m '{"brightness":40,"transition":1}'
	await_panel '"brightness":40'
	[[ $REPLY == *'"settled":true'* ]] || await_panel '"settled":true'
	show panelctl status

	say "An inverter fault: the backlight is cut, the rest follows in order, and paneld tries again"
	show panelctl inject status 0
	await_panel '"event":"fault"'
	echo "$REPLY"
	show panelctl inject status auto
	await_panel '"event":"recovered"'
	echo "$REPLY"

	say "Power off"
	show panelctl off
	stop "$watcher" || true
	watcher=

	say "Each edge, and the measured wait beside its rule"
	show panelctl trace
}

stay_up() {
	say "Still running; Ctrl-C ends it. In another terminal, try:"
	cat <<-END
		export PANELD_SOCKET=${PANELD_SOCKET@Q} PATH=${bin@Q}:\$PATH
		panelctl on
		panelctl brightness 20 --transition 3
		panelctl set mode=video memc=strong
		panelctl info
		panelctl inject status 0; panelctl watch    # it retries, then latches; then Ctrl-C
		panelctl inject status auto; panelctl clear-fault
		panelctl trace
		panelctl trace --svg >timing.svg
		mosquitto_pub -h 127.0.0.1 -p $port -t $TOPIC/set/brightness -m 70
		mosquitto_sub -h 127.0.0.1 -p $port -t '$TOPIC/#' -v
	END
	trap 'exit 0' INT TERM HUP
	wait "$daemon"
	daemon=
}

if [[ $* != '' && $* != --keep ]]; then
	echo "Usage: ./run demo [--keep]" >&2
	exit 2
fi
need_packages mosquitto mosquitto-clients
build_variant demo

dir=$(mktemp -d -t paneld-demo.XXXXXX)
trap clean_up EXIT
trap 'exit 1' INT TERM HUP
bin=$PWD/build/demo
export PATH=$bin:$PATH PANELD_SOCKET=$dir/paneld.sock

say "Starting a private broker, and paneld on a simulated $MODEL"
start_broker
start_daemon
tour
if (($#)); then
	stay_up
fi

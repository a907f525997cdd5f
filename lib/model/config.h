/* One installation, as plain data: the module, how it is wired, and its options. */
#pragma once

#include "lib/model/policy-config.h"
#include "lib/model/serial.h"

#define CONFIG_NAME_SIZE 64 /* an id or a group: letters, digits, '_' and '-' */
#define CONFIG_PATH_SIZE 256
#define CONFIG_MAX_GROUPS 16
#define STAGGER_MAX_US HOUR

enum wire_bias {
	BIAS_NONE,
	BIAS_PULL_UP,
	BIAS_PULL_DOWN,
};

enum wire_flag {
	WIRE_ACTIVE_LOW,
	WIRE_ACTIVE_HIGH,
	WIRE_PULL_UP,
	WIRE_PULL_DOWN,
	WIRE_NO_READBACK,
};
#define WIRE_POLARITY_FLAGS (BIT(WIRE_ACTIVE_LOW) | BIT(WIRE_ACTIVE_HIGH))
#define WIRE_PULL_FLAGS (BIT(WIRE_PULL_UP) | BIT(WIRE_PULL_DOWN))

/* As a config writes them; NULL ends the list. */
extern const char *const wire_flag_names[];

/* How a wire was written in the file. A change here alone is no change of hardware. */
struct wire_source {
	char key[PROFILE_NAME_SIZE];
	unsigned line;
	uint64_t flags; /* a bit for each enum wire_flag */
};

/* With any type but a line, paneld only asks another driver or program, and that takes time. */
enum wire_type {
	WIRE_LINE,      /* a GPIO line, a PWM channel, a DAC or a bus */
	WIRE_BACKLIGHT, /* "backlight = NAME": a PWM signal, through /sys/class/backlight */
	WIRE_CONNECTOR, /* "drm:NAME": an output, which is a DRM connector's video */
	WIRE_COMMAND,   /* "command": an output that panelctl video-switch switches */
};

#define WIRE_CONNECTOR_PREFIX "drm:"
#define WIRE_MAX_RISE_US (5 * SECOND)

struct wire {
	enum wire_type type;
	char where[128]; /* its place; each kind of device has its own syntax */
	bool active_low; /* the line is low when the module's pin is high */
	enum wire_bias bias;
	bool no_readback; /* reading the output does not give its level */
	struct wire_source source;
};

struct wiring {
	signal_set wired; /* the others are external or left open */
	struct wire wires[PROFILE_MAX_SIGNALS];
	char path[sizeof(struct error)]; /* of the config file, for messages */
};

enum on_start {
	ON_START_LAST,
	ON_START_ON,
	ON_START_OFF,
};

enum curve {
	CURVE_PERCEPTUAL,
	CURVE_LINEAR,
};

struct fault_config {
	int64_t debounce_us;
	uint32_t retries;
	int64_t backoff_us; /* before the first retry; it doubles for each later one */
};

struct bus_config {
	bool verify;      /* read each write back */
	bool long_frames; /* four data bytes, even where one would do */
};

struct video_config {
	char connector[64]; /* a DRM connector's name, or empty */
	int64_t timeout_us; /* for a switch of the video to be confirmed */
};

enum mqtt_protocol {
	PROTOCOL_AUTO,
	PROTOCOL_5,
	PROTOCOL_311,
};

struct mqtt_config {
	char host[256]; /* empty: no MQTT */
	uint32_t port;
	char username[256];
	char password[1024];
	char password_file[CONFIG_PATH_SIZE];
	char prefix[128];
	char groups[CONFIG_MAX_GROUPS][CONFIG_NAME_SIZE];
	unsigned group_count;
	int64_t keepalive_us;
	enum mqtt_protocol protocol;
	bool read_only;
	bool ignore_retained; /* also commands that are published with that flag while connected */
	char client_id[128];  /* empty: PREFIX-ID */

	bool tls, verify_name;
	char alpn[64];
	char ca_file[CONFIG_PATH_SIZE]; /* empty: the system's authorities */
	char cert_file[CONFIG_PATH_SIZE], key_file[CONFIG_PATH_SIZE];

	bool discovery;
	bool discovery_by_entity; /* one message for each entity, not one for the device */
	char discovery_prefix[128];
};

struct config {
	char id[CONFIG_NAME_SIZE];
	char name[128];
	char serial[64];
	char manufactured[SERIAL_DATE_SIZE];
	enum on_start on_start;
	int64_t stagger_us;     /* for a power-up that no person asked for */
	struct profile profile; /* with the config's changes to its waits and backlight applied */
	struct wiring wiring;
	enum curve curve;
	double analog_gain; /* from the DAC to the module's pin */
	struct bus_config bus;
	struct video_config video;
	struct fault_config fault;
	struct mqtt_config mqtt;
	struct policy_config policy;
};

/* Whether a signal of this kind is wired. */
bool config_has(const struct config *config, enum signal_kind kind);

signal_set config_wires(const struct config *config, enum wire_type type);

/* The output that a connector or a command carries, if there is one. */
signal_set config_video_switch(const struct config *config);

/*
 * Whether paneld holds no line of this display. The display then works without paneld, so starting
 * and stopping paneld leave it as it is.
 */
bool config_is_kernel_owned(const struct config *config);

/* Whether the backlight can be off while the video is on. If not, standby is the same as off. */
bool config_has_standby(const struct config *config);

/* Whether the light depends on a switched connector that another program may turn off. */
bool config_watches_switch(const struct config *config);

/* Whether a connector or a link pin tells if the video is valid. */
bool config_watches_video(const struct config *config);

/*
 * Returns the wired signal that is written for this one: itself, or the analogue input in place of
 * the PWM. Returns -ENOENT if none is wired.
 */
int config_output_for(const struct config *config, unsigned signal);

/* Whether one config can replace the other while the panel stays lit. */
bool config_same_hardware(const struct config *a, const struct config *b);

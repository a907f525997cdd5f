#include "cli/fleet/broker-url.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/config/mqtt-keys.h"

#define URL_SIZE 4096

static const struct scheme {
	const char *start;
	uint32_t port;
	bool tls;
} schemes[] = {
	{ "mqtt://", 1883, false },
	{ "mqtts://", 8883, true },
};

/* Undoes %XX. Fails on a broken escape, a NUL, or too long a text. */
static bool unescape(char *buffer, size_t size, const char *text)
{
	size_t length = 0;

	for (; *text && length + 1 < size; length++) {
		buffer[length] = *text++;
		if (buffer[length] != '%')
			continue;
		if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]))
			return false;
		buffer[length] = (char)strtoul((char[]){ text[0], text[1], '\0' }, NULL, 16);
		text += 2;
	}
	buffer[length] = '\0';
	return !*text && strlen(buffer) == length;
}

static bool parse_login(struct mqtt_config *mqtt, char *login)
{
	const char *user = strsep(&login, ":");

	return unescape(mqtt->username, sizeof(mqtt->username), user) &&
	       unescape(mqtt->password, sizeof(mqtt->password), login ? login : "");
}

static bool parse_port(struct mqtt_config *mqtt, const char *text)
{
	char *end = NULL;
	const unsigned long port = strtoul(text, &end, 10);

	mqtt->port = (uint32_t)port;
	return isdigit((unsigned char)*text) && !*end && port > 0 && port <= UINT16_MAX;
}

static bool parse_host_and_port(struct mqtt_config *mqtt, char *address)
{
	const bool bracketed = *address == '[';
	char *rest = address + bracketed;
	const char *host = strsep(&rest, bracketed ? "]" : ":");

	if (bracketed && (!rest || (*rest && *rest != ':')))
		return false;
	if (bracketed)
		rest = *rest ? rest + 1 : NULL;
	return *host && !strpbrk(host, "/?# ") && unescape(mqtt->host, sizeof(mqtt->host), host) &&
	       (!rest || parse_port(mqtt, rest));
}

static bool parse_url(struct mqtt_config *mqtt, const char *url)
{
	char rest[URL_SIZE] = "";

	for (const struct scheme *scheme = schemes; scheme < schemes + ARRAY_SIZE(schemes);
	     scheme++) {
		if (strncasecmp(url, scheme->start, strlen(scheme->start)) != 0)
			continue;
		mqtt->port = scheme->port;
		mqtt->tls = scheme->tls;
		if (!text_copy(rest, sizeof(rest), url + strlen(scheme->start)))
			return false;
	}
	if (*rest && rest[strlen(rest) - 1] == '/')
		rest[strlen(rest) - 1] = '\0';

	char *at = strrchr(rest, '@');
	if (!at)
		return parse_host_and_port(mqtt, rest);
	*at = '\0';
	return parse_login(mqtt, rest) && parse_host_and_port(mqtt, at + 1);
}

static int copy_paths(struct mqtt_config *mqtt, const struct invocation *invocation,
		      struct error *error)
{
	char *const paths[OPTION_COUNT] = {
		[OPTION_PASSWORD_FILE] = mqtt->password_file,
		[OPTION_CA_FILE] = mqtt->ca_file,
		[OPTION_CERT_FILE] = mqtt->cert_file,
		[OPTION_KEY_FILE] = mqtt->key_file,
	};

	for (unsigned option = 0; option < OPTION_COUNT; option++) {
		const char *path = invocation->options[option];

		if (paths[option] && path && !text_copy(paths[option], CONFIG_PATH_SIZE, path))
			return error_set(error, -EINVAL, "%s takes a path of at most %d bytes",
					 option_table[option].name, CONFIG_PATH_SIZE - 1);
	}
	return 0;
}

static const char *find_contradiction(const struct mqtt_config *mqtt)
{
	if ((mqtt->password[0] || mqtt->password_file[0]) && !mqtt->username[0])
		return "a password needs a user; write the URL as mqtt://USER@HOST";
	if (!mqtt->cert_file[0] != !mqtt->key_file[0])
		return "a client certificate needs both --cert-file and --key-file";
	if ((mqtt->ca_file[0] || mqtt->cert_file[0]) && !mqtt->tls)
		return "certificates need TLS; start the URL with mqtts://";
	return NULL;
}

int broker_url_parse(struct mqtt_config *mqtt, const struct invocation *invocation,
		     struct error *error)
{
	const char *given = invocation->options[OPTION_BROKER];
	const char *url = given ? given : getenv("PANELD_BROKER");
	const char *password = getenv("PANELD_BROKER_PASSWORD");

	if (!url || !*url)
		return error_set(
			error, -EINVAL,
			"no broker was given; give --broker mqtt://HOST, or set $PANELD_BROKER");
	if (!parse_url(mqtt, url))
		return error_set(error, -EINVAL,
				 "the broker's URL must have the form "
				 "mqtt[s]://[USER[:PASSWORD]@]HOST[:PORT], "
				 "with an IPv6 address in brackets and a '%%' as %%25");
	if (password && mqtt->username[0] && !mqtt->password[0] &&
	    !text_copy(mqtt->password, sizeof(mqtt->password), password))
		return error_set(error, -EINVAL,
				 "$PANELD_BROKER_PASSWORD may have at most %zu bytes",
				 sizeof(mqtt->password) - 1);

	const int result = copy_paths(mqtt, invocation, error);
	if (result < 0)
		return result;

	const char *contradiction = find_contradiction(mqtt);
	if (contradiction)
		return error_set(error, -EINVAL, "%s", contradiction);
	return mqtt_read_files(mqtt, error) < 0 ? -EINVAL : 0;
}

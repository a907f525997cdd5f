#include "lib/config/mqtt-keys.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "lib/base/file.h"
#include "lib/base/text.h"

#define PLAIN_PORT 1883
#define TLS_PORT 8883
#define CREDENTIAL "mqtt-password"

static int check_topic_level(const char *name, struct error *error)
{
	if (!text_is_identifier(name) || strlen(name) >= CONFIG_NAME_SIZE)
		return error_set(error, -EINVAL,
				 "\"%.80s\" cannot be part of a topic; use 1 to %d letters, "
				 "digits, '_' and '-'",
				 name, CONFIG_NAME_SIZE - 1);
	return 0;
}

int key_topic_name(const struct assignment *assignment, struct error *error)
{
	const char *id = assignment->value;

	if (strcmp(id, "all") == 0 || strcmp(id, "group") == 0)
		return error_set(
			error, -EINVAL,
			"\"%s\" is reserved for topics that reach many panels; choose another id",
			id);

	const int r = check_topic_level(id, error);
	return r < 0 ? r : key_text(assignment, error);
}

int key_groups(const struct assignment *assignment, struct error *error)
{
	struct mqtt_config *mqtt = assignment->field;
	char *list = assignment->value;

	for (const char *name; (name = value_next(&list, ","));) {
		const int r = check_topic_level(name, error);
		unsigned slot = 0;

		if (r < 0)
			return r;
		while (slot < mqtt->group_count && strcmp(mqtt->groups[slot], name) != 0)
			slot++;
		if (slot == CONFIG_MAX_GROUPS)
			return error_set(error, -E2BIG, "a panel may be in at most %d groups",
					 CONFIG_MAX_GROUPS);
		text_copy(mqtt->groups[slot], CONFIG_NAME_SIZE, name);
		mqtt->group_count = MAX(mqtt->group_count, slot + 1);
	}
	return 0;
}

int key_topic_prefix(const struct assignment *assignment, struct error *error)
{
	char levels[INI_VALUE_SIZE];
	char *list = levels;
	int r = key_text(assignment, error);

	text_copy(levels, sizeof(levels), assignment->value);
	while (r == 0 && list)
		r = check_topic_level(strsep(&list, "/"), error);
	return r;
}

int key_host(const struct assignment *assignment, struct error *error)
{
	const char *host = assignment->value;
	const char *colon = strchr(host, ':');

	if (strpbrk(host, "/@ \t[") || (colon && !strchr(colon + 1, ':')))
		return error_set(error, -EINVAL,
				 "write only the broker's name or address; port, username and "
				 "password have keys of their own");
	return key_text(assignment, error);
}

int key_discovery(const struct assignment *assignment, struct error *error)
{
	struct mqtt_config *mqtt = assignment->field;

	mqtt->discovery_by_entity = strcasecmp(assignment->value, "entities") == 0;
	if (mqtt->discovery_by_entity || text_to_bool(assignment->value, &mqtt->discovery))
		return 0;
	return error_set(error, -EINVAL, "write yes, no or entities");
}

int mqtt_finish(struct mqtt_config *mqtt, const struct ini *ini, struct error *error)
{
	const bool tls_files = mqtt->ca_file[0] || mqtt->cert_file[0];
	const char *problem = NULL;

	if (!ini_find(ini, "mqtt", "tls"))
		mqtt->tls = tls_files || mqtt->port == TLS_PORT;
	if (mqtt->ignore_retained && mqtt->protocol == PROTOCOL_AUTO)
		mqtt->protocol = PROTOCOL_5;
	if (!mqtt->port)
		mqtt->port = mqtt->tls ? TLS_PORT : PLAIN_PORT;

	if (mqtt->password[0] && mqtt->password_file[0])
		problem = "both password and password_file; keep one";
	else if ((mqtt->password[0] || mqtt->password_file[0]) && !mqtt->username[0])
		problem = "a password but no username; add one";
	else if (mqtt->alpn[0] && !mqtt->tls)
		problem = "alpn but no TLS; add tls = yes";
	else if (mqtt->ignore_retained && mqtt->protocol == PROTOCOL_311)
		problem = "ignore_retained, which needs MQTT 5; remove it, or change protocol";
	else if (!mqtt->cert_file[0] != !mqtt->key_file[0])
		problem = "only one of cert_file and key_file; a client certificate needs both";
	else if (tls_files && !mqtt->tls)
		problem = "certificates, but tls = no; remove one or the other";
	return problem ? error_set(error, -EINVAL, "%s: [mqtt] has %s", ini->path, problem) : 0;
}

/* The password is the whole line, with any spaces, but without the line ending. */
static int read_password(struct mqtt_config *mqtt, const char *path, struct error *error)
{
	char *text = NULL;
	int r = file_read_text(path, &text, error);

	if (r < 0)
		return r;

	const size_t length = strcspn(text, "\r\n");
	if (length == 0 || length >= sizeof(mqtt->password) ||
	    text[length + strspn(text + length, "\r\n")])
		r = error_set(error, -EINVAL,
			      "%s must hold the password alone, on one line of 1 to %zu bytes",
			      path, sizeof(mqtt->password) - 1);
	else
		text_copy(mqtt->password, length + 1, text);
	free(text);
	return r;
}

int mqtt_read_files(struct mqtt_config *mqtt, struct error *error)
{
	const char *const files[] = { mqtt->ca_file, mqtt->cert_file, mqtt->key_file };
	const char *credentials = getenv("CREDENTIALS_DIRECTORY");
	char path[PATH_MAX] = "";

	if (!mqtt->host[0])
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		if (files[i][0] && access(files[i], R_OK) < 0)
			return error_set(
				error, -errno,
				"cannot read %s: %s; mend its path, or let paneld's user read it",
				files[i], strerror(errno));
	if (mqtt->password_file[0])
		return read_password(mqtt, mqtt->password_file, error);
	if (mqtt->password[0] || !credentials)
		return 0;
	text_append(path, sizeof(path), "%s/" CREDENTIAL, credentials);
	if (access(path, F_OK) < 0)
		return 0;
	if (!mqtt->username[0])
		return error_set(error, -EINVAL,
				 "there is a credential " CREDENTIAL ", but no username; add one");
	return read_password(mqtt, path, error);
}

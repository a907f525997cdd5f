/* panelctl, the command-line client of paneld. */
#include <errno.h>
#include <stdlib.h>

#include "cli/dispatch.h"
#include "cli/output.h"
#include "cli/rpc-client.h"

enum {
	EXIT_USAGE = 2,
	EXIT_NO_DAEMON = 3,
};

static const char *socket_path(const struct invocation *invocation)
{
	const char *inherited = getenv("PANELD_SOCKET");

	if (invocation->options[OPTION_SOCKET])
		return invocation->options[OPTION_SOCKET];
	return inherited && *inherited ? inherited : SOCKET_PATH;
}

static int run(const struct invocation *invocation, struct error *error)
{
	if (invocation->options[OPTION_VERSION] && !invocation->options[OPTION_HELP]) {
		output_line("panelctl %s", PACKAGE_VERSION);
		return 0;
	}

	struct rpc_client *client = rpc_client_new(socket_path(invocation));
	if (!client)
		return error_set(error, -ENOMEM, "out of memory");

	const int result = dispatch(invocation, client, error);
	rpc_client_free(client);
	return result;
}

int main(int argc, char **argv)
{
	struct invocation invocation;
	struct error error;

	int result = invocation_parse(&invocation, argc, argv, &error);
	if (result == 0)
		result = run(&invocation, &error);
	if (result == 0)
		result = output_flush(&error);
	if (result == 0)
		return EXIT_SUCCESS;

	output_error(&error);
	if (result == -EINVAL)
		return EXIT_USAGE;
	return result == -ENOTCONN ? EXIT_NO_DAEMON : EXIT_FAILURE;
}

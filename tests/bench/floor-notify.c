/* A bare Type=notify service. */
#include <systemd/sd-daemon.h>
#include <unistd.h>

int main(void)
{
	sd_notify(0, "READY=1");
	return pause();
}

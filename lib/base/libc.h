/* What differs between glibc and musl. */
#pragma once

#include <string.h>

#ifdef __GLIBC__
typedef unsigned long ioctl_code;
#else
#include <libgen.h>

typedef int ioctl_code;

/* musl's basename may change the path, and since 1.2.5 takes no const one. This is like glibc's. */
static inline char *path_last_part(const char *path)
{
	const char *slash = strrchr(path, '/');

	return (char *)(slash ? slash + 1 : path);
}
#define basename path_last_part
#endif

#include "tests/unit/stand-ins/tree.h"

#include <fcntl.h>
#include <ftw.h>
#include <glob.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/hw/sysfs.h"
#include "tests/unit/support/support.h"

/* Global, because the wrapped functions have no argument for it. */
static struct {
	char root[PATH_MAX], path[PATH_MAX];
	char writes[512], told[512];
	const char *refused;
	int refusal;
} tree;

int tree_make(void **state)
{
	char name[] = "/tmp/paneld-XXXXXX";

	memset(&tree, 0, sizeof(tree));
	return mkdtemp(name) && realpath(name, tree.root) ? 0 : -1;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
	return remove(path);
}

int tree_remove(void **state)
{
	return nftw(tree.root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

const char *tree_path(const char *path)
{
	tree.path[0] = '\0';
	text_append(tree.path, sizeof(tree.path), "%s%s", tree.root, path);
	return tree.path;
}

static const char *redirect(const char *path)
{
	return strncmp(path, "/sys/", 5) == 0 || strncmp(path, "/dev/", 5) == 0 ? tree_path(path)
										: path;
}

static const char *make_parents(const char *path)
{
	tree_path(path);
	for (char *slash = tree.path + strlen(tree.root); (slash = strchr(slash + 1, '/'));) {
		*slash = '\0';
		mkdir(tree.path, 0700);
		*slash = '/';
	}
	return tree.path;
}

void tree_put(const char *path, const char *text)
{
	FILE *file = fopen(make_parents(path), "we");

	assert_non_null(file);
	fprintf(file, "%s\n", text);
	assert_int_equal(fclose(file), 0);
}

void tree_link(const char *path, const char *target)
{
	char real[PATH_MAX];

	text_copy(real, sizeof(real), tree_path(target));
	assert_int_equal(symlink(real, make_parents(path)), 0);
}

void tree_add_pwm_chip(const char *chip, const char *device)
{
	char path[128];
	char target[128];

	snprintf(path, sizeof(path), "/sys/class/pwm/%s/npwm", chip);
	tree_put(path, "2");
	snprintf(path, sizeof(path), "/sys/class/pwm/%s/export", chip);
	tree_put(path, "");
	snprintf(target, sizeof(target), "/sys/devices/%s", device);
	tree_put(target, "");
	snprintf(path, sizeof(path), "/sys/class/pwm/%s/device", chip);
	tree_link(path, target);
}

const char *tree_writes(void)
{
	text_copy(tree.told, sizeof(tree.told), tree.writes);
	tree.writes[0] = '\0';
	return tree.told;
}

void tree_refuse(const char *name, int code)
{
	tree.refused = name;
	tree.refusal = code;
}

static int export_channel(const char *export, uint64_t number)
{
	static const char *const files[] = { "period", "duty_cycle", "enable" };
	const char *chip = export + strlen(tree.root);

	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		char path[PATH_MAX] = "";

		text_append(path, sizeof(path), "%.*spwm%" PRIu64 "/%s",
			    (int)(strlen(chip) - strlen("export")), chip, number, files[i]);
		if (access(tree_path(path), F_OK) == 0)
			return -EBUSY;
		tree_put(path, "0");
	}
	return 0;
}

/* Linux refuses any write that leaves the period at 0 or under the duty. */
static bool pwm_takes(int dir, const char *name, uint64_t number)
{
	double period = (double)number;
	double duty = (double)number;

	if (strcmp(name, "period") != 0)
		sysfs_read_number(dir, "period", &period);
	if (strcmp(name, "duty_cycle") != 0)
		sysfs_read_number(dir, "duty_cycle", &duty);
	return period > 0 && duty <= period;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
typedef int globber(const char *pattern, int flags, void *on_error, void *found);
globber __real_glob, __wrap_glob, __real_glob64, __wrap_glob64;
int __wrap_open(const char *path, int flags, ...);
int __wrap_open64(const char *path, int flags, ...) __attribute__((alias("__wrap_open")));
__typeof__(sysfs_read) __real_sysfs_read, __wrap_sysfs_read;
__typeof__(sysfs_write_number) __real_sysfs_write_number, __wrap_sysfs_write_number;

int __wrap_glob(const char *pattern, int flags, void *on_error, void *found)
{
	return __real_glob(redirect(pattern), flags, on_error, found);
}

int __wrap_glob64(const char *pattern, int flags, void *on_error, void *found)
{
	return __real_glob64(redirect(pattern), flags, on_error, found);
}

#if defined(__GLIBC__) && defined(_TIME_BITS) && __TIMESIZE == 32
globber __real___glob64_time64, __wrap___glob64_time64;

int __wrap___glob64_time64(const char *pattern, int flags, void *on_error, void *found)
{
	return __real___glob64_time64(redirect(pattern), flags, on_error, found);
}
#endif

/* Only gcov creates files this way. */
int __wrap_open(const char *path, int flags, ...)
{
	return openat(AT_FDCWD, redirect(path), flags, 0666);
}

/* One file, /fdinfo, describes every descriptor. */
int __wrap_sysfs_read(int dir, const char *name, char *text, size_t size)
{
	return __real_sysfs_read(dir, strstr(name, "/fdinfo/") ? tree_path("/fdinfo") : name, text,
				 size);
}

int __wrap_sysfs_write_number(int dir, const char *name, uint64_t number)
{
	const char *attribute = basename(name);

	if (tree.refused && strcmp(attribute, tree.refused) == 0)
		return tree.refusal;
	if (strcmp(attribute, "export") == 0)
		return export_channel(name, number);
	if (dir != AT_FDCWD && !pwm_takes(dir, name, number))
		return -EINVAL;
	text_append(tree.writes, sizeof(tree.writes), "%s%s=%" PRIu64, tree.writes[0] ? " " : "",
		    attribute, number);

	/* A write replaces an attribute whole. */
	const int fd = openat(dir, name, O_WRONLY | O_TRUNC | O_CLOEXEC);
	if (fd >= 0)
		close(fd);
	return __real_sysfs_write_number(dir, name, number);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

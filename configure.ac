AC_PREREQ([2.69])
AC_INIT([paneld], [0.2.0])
AC_CONFIG_SRCDIR([daemon/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_USE_SYSTEM_EXTENSIONS
AC_SYS_LARGEFILE
: "${AR_FLAGS=cr}"
AM_PROG_AR
AC_PROG_RANLIB
AC_PROG_SED
AC_CHECK_PROG([LOWDOWN], [lowdown], [lowdown])
AS_IF([test -z "$LOWDOWN"], [AC_MSG_WARN([lowdown is missing, so there will be no man pages])])
AM_CONDITIONAL([LOWDOWN], [test -n "$LOWDOWN"])

PKG_PROG_PKG_CONFIG
PKG_CHECK_MODULES([SYSTEMD], [libsystemd >= 247])
PKG_CHECK_MODULES([JANSSON], [jansson >= 2.13])
PKG_CHECK_MODULES([MOSQUITTO], [libmosquitto >= 2.0])
PKG_CHECK_MODULES([GPIOD], [libgpiod >= 1.6])
PKG_CHECK_EXISTS([libgpiod >= 2], [gpiod_v2=yes], [gpiod_v2=no])
AM_CONDITIONAL([GPIOD_V2], [test "$gpiod_v2" = yes])
AC_CHECK_LIB([i2c], [i2c_smbus_write_i2c_block_data], [AC_SUBST([I2C_LIBS], [-li2c])],
	[AC_MSG_ERROR([libi2c is missing; on Debian, install libi2c-dev])])
AC_ARG_WITH([libdrm], [AS_HELP_STRING([--without-libdrm], [do without reading the live video mode])])
drm=no
AS_IF([test "$with_libdrm" != no], [PKG_CHECK_MODULES([DRM], [libdrm >= 2.4.112], [drm=yes],
	[AS_IF([test "$with_libdrm" = yes], [AC_MSG_ERROR([libdrm is missing; on Debian, install libdrm-dev])])])])
AM_CONDITIONAL([DRM], [test "$drm" = yes])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [cmocka=yes],
	[cmocka=no; AC_MSG_WARN([cmocka is missing, so "make check" has no unit tests])])
AM_CONDITIONAL([CMOCKA], [test "$cmocka" = yes])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
WARNINGS="-Wall -Wextra -Wshadow -Wconversion -Wformat=2 -Wstrict-prototypes"
WARNINGS="$WARNINGS -Wmissing-prototypes -Wwrite-strings -Wvla -Wundef -Wno-unused-parameter"
AS_IF([test "$enable_werror" = yes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

dnl PANELD_DIR(NAME, WHAT, PATH): systemd and udev look in lib, whatever libdir is.
AC_DEFUN([PANELD_DIR], [
	AC_ARG_WITH([$1], [AS_HELP_STRING([--with-$1=DIR], [$2 @<:@PREFIX/lib/$3@:>@])],
		[], [with_$1='${prefix}/lib/$3'])
	AC_SUBST([$1], [$with_$1])])
PANELD_DIR([systemdsystemunitdir], [units], [systemd/system])
PANELD_DIR([systemduserunitdir], [user units], [systemd/user])
PANELD_DIR([sysusersdir], [the system user], [sysusers.d])
PANELD_DIR([modulesloaddir], [modules to load], [modules-load.d])
PANELD_DIR([udevrulesdir], [udev rules], [udev/rules.d])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT

/* Used when paneld is built without libdrm. */
#include <errno.h>

#include "daemon/hw/drm.h"

int drm_check(const char *name, struct error *error)
{
	return error_set(error, -ENOTSUP,
			 "this paneld was built without libdrm; remove the connector, or build it "
			 "with libdrm");
}

int drm_read(struct drm *drm, const char *name, struct video_mode *mode, struct error *error)
{
	return drm_check(name, error);
}

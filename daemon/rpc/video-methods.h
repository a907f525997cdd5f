/* The methods through which panelctl video-switch serves "video = command". */
#pragma once

#include "daemon/rpc/methods.h"

int method_video_attach(struct call *call, struct error *error);
int method_video_confirm(struct call *call, struct error *error);

/* panelctl video-switch: switches the video whenever paneld asks, until a signal ends it. */
#pragma once

#include "cli/command.h"

command_handler command_video_switch;

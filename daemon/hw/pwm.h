/* A PWM channel in sysfs. It stays exported, and enabled: a disabled one has no defined level. */
#pragma once

#include "lib/model/config.h"

struct pwm;

int pwm_check(const struct wire *wire, struct error *error);

/* A channel that is running is left running; any other starts low. */
int pwm_open(const struct wire *wire, uint32_t frequency_hz, struct pwm **pwm, struct error *error);
void pwm_close(struct pwm *pwm);

/* Linux reads back only what was asked for, so a write that a bus loses cannot be noticed. */
bool pwm_can_lose_writes(const struct pwm *pwm);

int pwm_get_duty(struct pwm *pwm, uint32_t *duty);
int pwm_set_duty(struct pwm *pwm, uint32_t duty);

/* Standing orders: carries out each revision of each "desired" topic once. */
#pragma once

#include "daemon/mqtt/connection.h"
#include "daemon/rpc/api.h"

struct orders;

int orders_new(sd_event *loop, struct api *api, struct orders **orders);
void orders_free(struct orders *orders);

/* Adds the subscriptions. */
void orders_configure(struct orders *orders, struct connection_plan *plan);

/*
 * Returns whether the message is an order. It is kept for a moment, so that those which arrive
 * together are carried out in a fixed order: all, each group as the config lists them, this panel.
 */
bool orders_receive(struct orders *orders, const struct message *message);
void orders_carry_out(struct orders *orders);

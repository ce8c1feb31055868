// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* drm_writeback.ko, and the card that its parameters describe. */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>

#include "drm-writeback/headless.h"

static bool create_default_dev = true;
module_param(create_default_dev, bool, 0444);
MODULE_PARM_DESC(create_default_dev, "Create a card at once, beside those of configfs (default: yes)");

static unsigned int output_count = 1;
module_param_named(outputs, output_count, uint, 0444);
MODULE_PARM_DESC(outputs, "Number of outputs: 1 (default) to 16");

static char *mode_texts[TRANSOM_MAX_OUTPUTS] = { "1920x1080" };
static unsigned int mode_count = 1;
module_param_array_named(mode, mode_texts, charp, &mode_count, 0444);
MODULE_PARM_DESC(mode,
		 "Each output's WIDTHxHEIGHT[@HZ], the last one repeating (default 1920x1080@60)");

static struct headless_card default_card;

static int __init headless_parse_parameters(void)
{
	unsigned int i;

	if (!output_count || output_count > TRANSOM_MAX_OUTPUTS) {
		pr_err("outputs=%u is not from 1 to %d\n", output_count, TRANSOM_MAX_OUTPUTS);
		return -EINVAL;
	}
	if (mode_count > output_count) {
		pr_err("mode lists %u modes, but outputs=%u\n", mode_count, output_count);
		return -EINVAL;
	}

	for (i = 0; i < output_count; i++) {
		const char *text = mode_texts[min(i, mode_count - 1)];
		const char *cause = transom_monitor_parse_mode(text, &default_card.monitors[i]);

		if (cause) {
			pr_err("mode=%s is %s\n", text, cause);
			return -EINVAL;
		}
		default_card.monitors[i].connected = true;
	}
	default_card.output_count = output_count;
	return 0;
}

static int __init headless_load(void)
{
	int ret = headless_parse_parameters() ?: platform_driver_register(&headless_driver);

	if (ret)
		return ret;

	headless_card_init(&default_card);
	if (create_default_dev)
		ret = headless_card_add(&default_card, PLATFORM_DEVID_NONE);
	ret = ret ?: headless_configfs_register();
	if (ret) {
		headless_card_remove(&default_card);
		platform_driver_unregister(&headless_driver);
	}
	return ret;
}
module_init(headless_load);

static void __exit headless_unload(void)
{
	headless_configfs_unregister();
	headless_card_remove(&default_card);
	platform_driver_unregister(&headless_driver);
}
module_exit(headless_unload);

MODULE_DESCRIPTION("Transom headless display, with a writeback connector on every CRTC");
MODULE_LICENSE("Dual MIT/GPL");

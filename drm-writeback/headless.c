// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * drm_writeback.ko: a display without a screen. Its outputs present nothing,
 * so a frame is composed only when a writeback job or a CRC asks for it.
 */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>
#include <linux/platform_device.h>

#include <drm/drm_gem.h>
#include <drm/drm_managed.h>
#include <drm/drm_modeset_helper.h>

#include "drm-common/kms.h"
#include "drm-writeback/readers.h"

static unsigned int output_count = 1;
module_param_named(outputs, output_count, uint, 0444);
MODULE_PARM_DESC(outputs, "Number of outputs: 1 (default) to 16");

static char *mode_texts[TRANSOM_MAX_OUTPUTS] = { "1920x1080" };
static unsigned int mode_count = 1;
module_param_array_named(mode, mode_texts, charp, &mode_count, 0444);
MODULE_PARM_DESC(mode,
		 "Each output's WIDTHxHEIGHT[@HZ], the last one repeating (default 1920x1080@60)");

static struct transom_monitor monitors[TRANSOM_MAX_OUTPUTS];
static struct platform_device *headless_device;

static const struct transom_output_funcs headless_output_funcs;

DEFINE_DRM_GEM_FOPS(headless_fops);

static const struct drm_driver headless_drm_driver = {
	.driver_features = TRANSOM_DRIVER_FEATURES,
	TRANSOM_DRIVER_OPS,
	.fops = &headless_fops,
	.name = KBUILD_MODNAME,
	.desc = "Transom headless display",
	.major = 1,
};

static void headless_unplug(void *kms)
{
	transom_kms_unplug(kms);
}

static int headless_probe(struct platform_device *device)
{
	struct transom_output *outputs;
	struct transom_kms *kms;
	unsigned int i;
	int ret;

	kms = devm_drm_dev_alloc(&device->dev, &headless_drm_driver, struct transom_kms, drm);
	if (IS_ERR(kms))
		return PTR_ERR(kms);
	platform_set_drvdata(device, kms);

	outputs = drmm_kcalloc(&kms->drm, output_count, sizeof(*outputs), GFP_KERNEL);
	if (!outputs)
		return -ENOMEM;

	ret = transom_kms_init(kms, NULL, output_count);
	if (ret)
		return ret;

	for (i = 0; i < output_count; i++) {
		ret = transom_output_init(kms, &outputs[i], &headless_output_funcs,
					  DRM_MODE_CONNECTOR_VIRTUAL);
		if (ret)
			return ret;
		transom_output_set_monitor(&outputs[i], &monitors[i]);
	}

	ret = transom_readers_init(kms) ?: transom_kms_register(kms);
	if (ret)
		return ret;
	return devm_add_action_or_reset(&device->dev, headless_unplug, kms);
}

static int headless_suspend(struct device *device)
{
	struct transom_kms *kms = dev_get_drvdata(device);

	return drm_mode_config_helper_suspend(&kms->drm);
}

static int headless_resume(struct device *device)
{
	struct transom_kms *kms = dev_get_drvdata(device);

	return drm_mode_config_helper_resume(&kms->drm);
}

static DEFINE_SIMPLE_DEV_PM_OPS(headless_pm_ops, headless_suspend, headless_resume);

static struct platform_driver headless_driver = {
	.probe = headless_probe,
	.driver = {
		.name = KBUILD_MODNAME,
		.pm = pm_sleep_ptr(&headless_pm_ops),
	},
};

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
		const char *cause = transom_monitor_parse_mode(text, &monitors[i]);

		if (cause) {
			pr_err("mode=%s is %s\n", text, cause);
			return -EINVAL;
		}
		monitors[i].connected = true;
	}
	return 0;
}

static int __init headless_load(void)
{
	int ret = headless_parse_parameters() ?: platform_driver_register(&headless_driver);

	if (ret)
		return ret;

	headless_device = platform_device_register_simple(KBUILD_MODNAME, PLATFORM_DEVID_NONE,
							  NULL, 0);
	if (IS_ERR(headless_device)) {
		platform_driver_unregister(&headless_driver);
		return PTR_ERR(headless_device);
	}
	return 0;
}
module_init(headless_load);

static void __exit headless_unload(void)
{
	platform_device_unregister(headless_device);
	platform_driver_unregister(&headless_driver);
}
module_exit(headless_unload);

MODULE_DESCRIPTION("Transom headless display, with a writeback connector on every CRTC");
MODULE_LICENSE("Dual MIT/GPL");

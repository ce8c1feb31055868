// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * A display without a screen. Its outputs present nothing, so a frame is
 * composed only when a reader asks for it.
 */

#include <drm/drm_gem.h>
#include <drm/drm_managed.h>
#include <drm/drm_modeset_helper.h>

#include "drm-writeback/headless.h"
#include "drm-writeback/readers.h"

/* Any size works. This is what clients are told, and is enough for the densest monitors. */
#define CURSOR_SIZE 512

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

static struct headless_card *device_to_card(struct platform_device *device)
{
	return *(struct headless_card **)dev_get_platdata(&device->dev);
}

static void headless_unplug(void *device)
{
	struct headless_card *card = device_to_card(device);

	mutex_lock(&card->lock);
	card->kms = NULL;
	mutex_unlock(&card->lock);
	transom_kms_unplug(platform_get_drvdata(device));
}

static int headless_register(struct platform_device *device, struct headless_card *card)
{
	struct transom_output *outputs;
	struct transom_kms *kms;
	unsigned int i;
	int ret;

	kms = devm_drm_dev_alloc(&device->dev, &headless_drm_driver, struct transom_kms, drm);
	if (IS_ERR(kms))
		return PTR_ERR(kms);
	platform_set_drvdata(device, kms);

	outputs = drmm_kcalloc(&kms->drm, card->output_count, sizeof(*outputs), GFP_KERNEL);
	if (!outputs)
		return -ENOMEM;

	ret = transom_kms_init(kms, NULL, card->output_count);
	if (ret)
		return ret;
	kms->drm.mode_config.cursor_width = CURSOR_SIZE;
	kms->drm.mode_config.cursor_height = CURSOR_SIZE;

	for (i = 0; i < card->output_count; i++) {
		ret = transom_output_init(kms, &outputs[i], &headless_output_funcs,
					  DRM_MODE_CONNECTOR_VIRTUAL);
		if (ret)
			return ret;
		transom_output_set_monitor(&outputs[i], &card->monitors[i]);
	}

	ret = transom_readers_init(kms) ?: transom_kms_register(kms);
	if (!ret)
		card->kms = kms;
	return ret;
}

static int headless_probe(struct platform_device *device)
{
	struct headless_card *card = device_to_card(device);
	int ret;

	mutex_lock(&card->lock);
	ret = headless_register(device, card);
	mutex_unlock(&card->lock);

	card->probe_error = ret ?: devm_add_action_or_reset(&device->dev, headless_unplug, device);
	return card->probe_error;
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

struct platform_driver headless_driver = {
	.probe = headless_probe,
	.driver = {
		.name = KBUILD_MODNAME,
		.pm = pm_sleep_ptr(&headless_pm_ops),
		.probe_type = PROBE_FORCE_SYNCHRONOUS,
	},
};

void headless_card_init(struct headless_card *card)
{
	mutex_init(&card->lock);
}

int headless_card_add(struct headless_card *card, int id)
{
	struct platform_device *device;

	card->probe_error = 0;
	device = platform_device_register_data(NULL, KBUILD_MODNAME, id, &card, sizeof(card));
	if (IS_ERR(device))
		return PTR_ERR(device);

	card->device = device;
	if (card->probe_error)
		headless_card_remove(card);
	return card->probe_error;
}

void headless_card_remove(struct headless_card *card)
{
	platform_device_unregister(card->device);
	card->device = NULL;
}

void headless_card_set_monitor(struct headless_card *card, unsigned int index,
			       const struct transom_monitor *monitor)
{
	guard(mutex)(&card->lock);
	card->monitors[index] = *monitor;
	if (card->kms)
		transom_output_set_monitor(transom_kms_output(card->kms, index), monitor);
}

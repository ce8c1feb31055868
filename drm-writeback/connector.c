// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The writeback connector that every CRTC has.
 *
 * A job is done within its commit, and DRM runs the commits of a CRTC in order.
 * So jobs finish in order, none is left waiting for a vblank that may not come,
 * and whatever would switch the CRTC off or take the framebuffer away has to
 * wait its turn.
 */

#include <linux/debugfs.h>
#include <linux/dma-fence.h>
#include <linux/slab.h>
#include <linux/wait.h>

#include <drm/drm_atomic_helper.h>
#include <drm/drm_edid.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_managed.h>
#include <drm/drm_print.h>
#include <drm/drm_probe_helper.h>
#include <drm/drm_writeback.h>

#include "drm-common/reader.h"
#include "drm-writeback/readers.h"

/**
 * struct transom_writeback - a writeback connector
 * @connector: the base
 * @reader: used only within commits
 * @job_count: jobs that DRM has yet to clean up. Under the lock of @jobs_gone.
 * @jobs_gone: woken when @job_count drops to zero
 * @frames_written: a counter in debugfs
 */
struct transom_writeback {
	struct drm_writeback_connector connector;
	struct transom_reader reader;
	unsigned int job_count;
	wait_queue_head_t jobs_gone;
	u64 frames_written;
};

static struct transom_writeback *to_writeback(struct drm_writeback_connector *connector)
{
	return container_of(connector, struct transom_writeback, connector);
}

static int writeback_get_modes(struct drm_connector *connector)
{
	return drm_add_modes_noedid(connector, TRANSOM_MAX_MODE_SIZE, TRANSOM_MAX_MODE_SIZE);
}

static const char *writeback_job_check(struct drm_connector *connector,
				       struct drm_atomic_state *state)
{
	struct drm_connector_state *new = drm_atomic_get_new_connector_state(state, connector);
	struct drm_framebuffer *fb = new->writeback_job ? new->writeback_job->fb : NULL;
	const struct drm_crtc_state *crtc_state;
	struct transom_image target;

	/* DRM sees this only if WRITEBACK_FB_ID is set to 0, and then not in a test. */
	if (!fb && state->connectors[drm_connector_index(connector)].out_fence_ptr)
		return "a fence is asked for without a framebuffer";
	if (!fb)
		return NULL;

	crtc_state = new->crtc ? drm_atomic_get_new_crtc_state(state, new->crtc) : NULL;
	if (!crtc_state || !crtc_state->active)
		return "the CRTC is off";

	if (fb->width != crtc_state->mode.hdisplay || fb->height != crtc_state->mode.vdisplay)
		return "the framebuffer is not the size of the mode";

	transom_framebuffer_describe(fb, &target);
	return transom_target_check(&target, fb->width, fb->height);
}

static int writeback_check(struct drm_connector *connector, struct drm_atomic_state *state)
{
	const char *cause = writeback_job_check(connector, state);

	if (!cause)
		return 0;

	drm_dbg_atomic(connector->dev, "[CONNECTOR:%d:%s] %s\n", connector->base.id,
		       connector->name, cause);
	return -EINVAL;
}

static int writeback_prepare_job(struct drm_writeback_connector *connector,
				 struct drm_writeback_job *job)
{
	struct transom_writeback *writeback = to_writeback(connector);
	int ret = 0;

	if (job->fb)
		ret = transom_framebuffer_map(job->fb) ?:
		      transom_renderer_reserve(&writeback->reader.renderer);
	if (ret)
		return ret;

	spin_lock_irq(&writeback->jobs_gone.lock);
	writeback->job_count++;
	spin_unlock_irq(&writeback->jobs_gone.lock);
	return 0;
}

/*
 * DRM calls this from a worker that nothing waits for, and would drop the
 * framebuffer afterwards, when the device might be gone.
 */
static void writeback_cleanup_job(struct drm_writeback_connector *connector,
				  struct drm_writeback_job *job)
{
	struct transom_writeback *writeback = to_writeback(connector);

	drm_framebuffer_assign(&job->fb, NULL);

	spin_lock_irq(&writeback->jobs_gone.lock);
	if (!--writeback->job_count)
		wake_up_locked(&writeback->jobs_gone);
	spin_unlock_irq(&writeback->jobs_gone.lock);
}

static void writeback_drain(struct drm_device *drm, void *data)
{
	struct transom_writeback *writeback = data;

	spin_lock_irq(&writeback->jobs_gone.lock);
	wait_event_lock_irq(writeback->jobs_gone, !writeback->job_count, writeback->jobs_gone.lock);
	spin_unlock_irq(&writeback->jobs_gone.lock);
}

/*
 * DRM's helpers for CPU access take reservation locks, which lockdep forbids on
 * the way to a fence. So it can check only what lies between them.
 */
static int writeback_write_frame(struct transom_writeback *writeback, struct drm_framebuffer *fb)
{
	const struct transom_rect screen = { 0, 0, fb->width, fb->height };
	struct transom_reader *reader = &writeback->reader;
	struct transom_image target;
	bool cookie;
	int ret;

	if (drm_dev_is_unplugged(fb->dev))
		return -ENODEV;

	ret = drm_gem_fb_begin_cpu_access(fb, DMA_BIDIRECTIONAL);
	if (ret)
		return ret;

	ret = transom_reader_begin(reader, NULL);
	if (!ret) {
		cookie = dma_fence_begin_signalling();
		/* YUV comes out as BT.601 in the limited range, which planes assume too. */
		transom_framebuffer_describe(fb, &target);
		transom_render(&reader->renderer, &reader->stack.scene, &target, &screen);
		dma_fence_end_signalling(cookie);
		transom_reader_end(reader);
		writeback->frames_written++;
	}
	drm_gem_fb_end_cpu_access(fb, DMA_BIDIRECTIONAL);
	return ret;
}

static void writeback_commit(struct transom_reader *reader, struct drm_atomic_state *state)
{
	struct transom_writeback *writeback = container_of(reader, typeof(*writeback), reader);
	struct drm_writeback_connector *connector = &writeback->connector;
	struct drm_connector_state *new;
	struct drm_framebuffer *fb;

	new = drm_atomic_get_new_connector_state(state, &connector->base);
	if (!new || !new->writeback_job || !new->writeback_job->fb)
		return;

	fb = new->writeback_job->fb;
	drm_writeback_queue_job(connector, new);
	drm_writeback_signal_completion(connector, writeback_write_frame(writeback, fb));
}

static void writeback_debugfs_init(struct transom_reader *reader, struct dentry *directory)
{
	struct transom_writeback *writeback = container_of(reader, typeof(*writeback), reader);

	debugfs_create_u64("frames_written_back", 0444, directory, &writeback->frames_written);
}

static const struct transom_reader_funcs writeback_reader_funcs = {
	.commit = writeback_commit,
	.debugfs_init = writeback_debugfs_init,
};

static void writeback_destroy(struct drm_connector *connector)
{
	drm_connector_cleanup(connector);
	kfree(to_writeback(drm_connector_to_writeback(connector)));
}

static const struct drm_connector_helper_funcs writeback_helper_funcs = {
	.get_modes = writeback_get_modes,
	.atomic_check = writeback_check,
	.prepare_writeback_job = writeback_prepare_job,
	.cleanup_writeback_job = writeback_cleanup_job,
};

static const struct drm_connector_funcs writeback_funcs = {
	.fill_modes = drm_helper_probe_single_connector_modes,
	.destroy = writeback_destroy,
	TRANSOM_STATE_FUNCS(connector),
};

/* The connector can be used alone, or beside the output's own. */
int transom_writeback_attach(struct transom_output *output)
{
	struct transom_writeback *writeback = kzalloc(sizeof(*writeback), GFP_KERNEL);
	struct drm_encoder *encoder, *display = &output->encoder;
	u32 formats[TRANSOM_TARGET_FORMATS];
	unsigned int i;
	int ret;

	if (!writeback)
		return -ENOMEM;

	init_waitqueue_head(&writeback->jobs_gone);
	for (i = 0; i < ARRAY_SIZE(formats); i++)
		formats[i] = transom_target_format(i);

	ret = drm_writeback_connector_init(display->dev, &writeback->connector, &writeback_funcs,
					   NULL, formats, ARRAY_SIZE(formats),
					   display->possible_crtcs);
	if (ret) {
		kfree(writeback);
		return ret;
	}
	drm_connector_helper_add(&writeback->connector.base, &writeback_helper_funcs);

	encoder = &writeback->connector.encoder;
	encoder->possible_clones = drm_encoder_mask(encoder) | drm_encoder_mask(display);
	display->possible_clones = encoder->possible_clones;

	return transom_reader_attach(&writeback->reader, output, &writeback_reader_funcs) ?:
	       drmm_add_action(display->dev, writeback_drain, writeback);
}

// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* An output's readers: what they are told, and their copies of the scene. */

#include <drm/drm_managed.h>
#include <drm/drm_vblank.h>

#include "drm-common/pipe.h"
#include "drm-common/reader.h"

#define for_each_reader(reader, pipe) list_for_each_entry(reader, &(pipe)->readers, node)

static const char *const crc_sources[] = { "auto" };

static void reader_release(struct drm_device *drm, void *data)
{
	struct transom_reader *reader = data;

	transom_renderer_release(&reader->renderer);
}

int transom_reader_attach(struct transom_reader *reader, struct transom_output *output,
			  const struct transom_reader_funcs *funcs)
{
	reader->output = output;
	reader->funcs = funcs;
	transom_renderer_init(&reader->renderer);
	list_add_tail(&reader->node, &output->pipe->readers);
	return drmm_add_action(&output->kms->drm, reader_release, reader);
}

int transom_reader_follow(struct transom_reader *reader, struct transom_output *output)
{
	struct transom_scene_state *scene = &output->pipe->scene;
	int ret;

	memset(reader, 0, sizeof(*reader));
	reader->output = output;
	transom_renderer_init(&reader->renderer);
	ret = transom_renderer_reserve(&reader->renderer);
	if (ret)
		return ret;

	guard(mutex)(&scene->lock);
	list_add_tail(&reader->node, &scene->followers);
	return 0;
}
EXPORT_SYMBOL_GPL(transom_reader_follow);

void transom_reader_unfollow(struct transom_reader *reader)
{
	struct transom_scene_state *scene = &reader->output->pipe->scene;

	mutex_lock(&scene->lock);
	list_del(&reader->node);
	mutex_unlock(&scene->lock);
	transom_renderer_release(&reader->renderer);
}
EXPORT_SYMBOL_GPL(transom_reader_unfollow);

struct transom_mode transom_output_size(struct transom_output *output)
{
	struct transom_pipe *pipe = output->pipe;
	struct transom_mode size;

	mutex_lock(&output->kms->monitor_lock);
	size = pipe->monitor.preferred;
	mutex_unlock(&output->kms->monitor_lock);

	guard(mutex)(&pipe->scene.lock);
	if (pipe->scene.stack.scene.width) {
		size.width = pipe->scene.stack.scene.width;
		size.height = pipe->scene.stack.scene.height;
	}
	return size;
}
EXPORT_SYMBOL_GPL(transom_output_size);

static bool reader_copy_scene(struct transom_reader *reader, u64 *vblank)
{
	struct transom_pipe *pipe = reader->output->pipe;

	guard(mutex)(&pipe->scene.lock);
	if (!pipe->clock.running)
		return false;

	transom_stack_copy(&reader->stack, &pipe->scene.stack);
	reader->damage = reader->unseen;
	reader->unseen.count = 0;
	if (vblank)
		*vblank = drm_crtc_accurate_vblank_count(&reader->output->crtc);
	return true;
}

int transom_reader_begin(struct transom_reader *reader, u64 *vblank)
{
	int ret;

	if (!reader_copy_scene(reader, vblank))
		return -ENODATA;

	ret = transom_stack_begin_access(&reader->stack);
	if (ret)
		transom_stack_truncate(&reader->stack, 0);
	return ret;
}
EXPORT_SYMBOL_GPL(transom_reader_begin);

void transom_reader_end(struct transom_reader *reader)
{
	transom_stack_end_access(&reader->stack);
	transom_stack_truncate(&reader->stack, 0);
}
EXPORT_SYMBOL_GPL(transom_reader_end);

void transom_readers_before_commit(struct transom_pipe *pipe)
{
	struct transom_reader *reader;

	for_each_reader(reader, pipe)
		if (reader->funcs->before_commit)
			reader->funcs->before_commit(reader);
}

void transom_readers_commit(struct transom_pipe *pipe, struct drm_atomic_state *state)
{
	struct transom_reader *reader;

	for_each_reader(reader, pipe)
		if (reader->funcs->commit)
			reader->funcs->commit(reader, state);
}

void transom_readers_vblank(struct transom_pipe *pipe)
{
	struct transom_reader *reader;

	for_each_reader(reader, pipe)
		if (reader->funcs->vblank)
			reader->funcs->vblank(reader);
}

void transom_readers_stop(struct transom_pipe *pipe)
{
	struct transom_reader *reader;

	for_each_reader(reader, pipe)
		if (reader->funcs->stop)
			reader->funcs->stop(reader);
}

void transom_readers_debugfs_init(struct transom_pipe *pipe, struct dentry *directory)
{
	struct transom_reader *reader;

	for_each_reader(reader, pipe)
		if (reader->funcs->debugfs_init)
			reader->funcs->debugfs_init(reader, directory);
}

const char *const *transom_readers_crc_sources(struct drm_crtc *crtc, size_t *count)
{
	*count = ARRAY_SIZE(crc_sources);
	return crc_sources;
}

int transom_readers_verify_crc_source(struct drm_crtc *crtc, const char *source,
				      size_t *value_count)
{
	if (source && match_string(crc_sources, ARRAY_SIZE(crc_sources), source) < 0)
		return -EINVAL;

	*value_count = 1;
	return 0;
}

int transom_readers_set_crc_source(struct drm_crtc *crtc, const char *source)
{
	struct transom_reader *reader;

	for_each_reader(reader, crtc_to_pipe(crtc))
		if (reader->funcs->enable_crc)
			return reader->funcs->enable_crc(reader, source);
	return -EOPNOTSUPP;
}

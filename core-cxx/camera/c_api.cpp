// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <new>

#include "core-cxx/camera/camera.h"
#include "core-cxx/camera/frontend.hpp"

using namespace transom;
using namespace transom::camera;
using xen::text_of;

struct transom_camera : Frontend {
    using Frontend::Frontend;
};

namespace {

Picture picture_of(const Format *format)
{
    return {format->fourcc, format->width, format->height};
}

} // namespace

size_t transom_camera_size()
{
    return sizeof(transom_camera);
}

transom_camera *transom_camera_init(void *memory, xen::Host *xen, transom_camera_host *host)
{
    return new (memory) transom_camera(*xen, *host);
}

const char *transom_camera_add_mode(transom_camera *camera, const char *format,
                                    const char *resolution, const char *frame_rates)
{
    return camera->add_mode(text_of(format), text_of(resolution), text_of(frame_rates));
}

const char *transom_camera_set_max_buffers(transom_camera *camera, const char *value)
{
    return camera->set_max_buffers(text_of(value));
}

const char *transom_camera_set_controls(transom_camera *camera, const char *value)
{
    return camera->set_controls(text_of(value));
}

const char *transom_camera_set_be_alloc(transom_camera *camera, const char *value)
{
    return camera->set_be_alloc(text_of(value));
}

void transom_camera_connect(transom_camera *camera, const xen::Rings *rings, unsigned version)
{
    camera->connect(*rings, version);
}

void transom_camera_disconnect(transom_camera *camera)
{
    camera->disconnect();
}

xen::Outcome transom_camera_service(transom_camera *camera, uint64_t now, uint64_t timestamp_ns)
{
    return camera->service(now, timestamp_ns);
}

bool transom_camera_ready(const transom_camera *camera)
{
    return camera->ready();
}

uint32_t transom_camera_fourcc_at(const transom_camera *camera, unsigned index)
{
    return camera->catalog().fourcc_at(index);
}

bool transom_camera_size_at(const transom_camera *camera, unsigned index, Format *format)
{
    const Picture *const picture = camera->catalog().picture_at(format->fourcc, index);
    if (picture) {
        format->width = picture->width;
        format->height = picture->height;
    }
    return picture != nullptr;
}

bool transom_camera_rate_at(const transom_camera *camera, unsigned index, Format *format)
{
    const auto rates = camera->catalog().rates(picture_of(format));
    if (index >= rates.size() || contiguous_fourcc(format->fourcc) != format->fourcc)
        return false;
    format->rate = rates[index];
    return true;
}

Format transom_camera_current(const transom_camera *camera)
{
    return camera->settings().format();
}

unsigned transom_camera_buffer_count(const transom_camera *camera, unsigned wanted)
{
    return camera->buffer_count(wanted);
}

bool transom_camera_control_at(const transom_camera *camera, unsigned index,
                               transom_camera_control *control)
{
    const auto *const description = camera->controls().at(index);
    if (description)
        *control = *description;
    return description != nullptr;
}

Counters transom_camera_count(const transom_camera *camera)
{
    return camera->counters();
}

int transom_camera_result(const transom_camera *camera)
{
    return to_c(camera->result());
}

void transom_camera_abandon(transom_camera *camera)
{
    camera->abandon();
}

void transom_camera_try_format(transom_camera *camera, const Format *wanted)
{
    camera->try_format(picture_of(wanted));
}

Format transom_camera_tried(const transom_camera *camera)
{
    return camera->settings().tried();
}

void transom_camera_set_format(transom_camera *camera, const Format *wanted)
{
    camera->set_format(picture_of(wanted));
}

void transom_camera_set_rate(transom_camera *camera, Fraction rate)
{
    camera->set_rate(rate);
}

void transom_camera_write_control(transom_camera *camera, unsigned index, int32_t value)
{
    camera->write_control(index, value);
}

void transom_camera_read_control(transom_camera *camera, unsigned index)
{
    camera->read_control(index);
}

void transom_camera_start(transom_camera *camera)
{
    camera->start();
}

void transom_camera_stop(transom_camera *camera)
{
    camera->stop();
}

void transom_camera_queue(transom_camera *camera, unsigned buffer, const Memory *memory)
{
    camera->queue(buffer, *memory);
}

void transom_camera_forget(transom_camera *camera, unsigned buffer)
{
    camera->forget(buffer);
}

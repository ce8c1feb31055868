// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Preloaded, this makes a camera hang over starting its stream for as long as /tmp/hold-camera
// exists. It creates /tmp/camera-held when it begins to.

#include <fcntl.h>
#include <linux/videodev2.h>
#include <sys/syscall.h>
#include <unistd.h>

extern "C" int ioctl(int fd, unsigned long request, void *argument)
{
    while (request == VIDIOC_STREAMON && access("/tmp/hold-camera", F_OK) == 0) {
        close(creat("/tmp/camera-held", 0600));
        usleep(100'000);
    }
    return static_cast<int>(syscall(SYS_ioctl, fd, request, argument));
}

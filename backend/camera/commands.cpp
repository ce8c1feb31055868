// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <algorithm>
#include <filesystem>

#include "backend/base/error.hpp"
#include "backend/base/log.hpp"
#include "backend/camera/attachment.hpp"
#include "backend/camera/camera.hpp"
#include "backend/camera/source.hpp"

namespace transom::backend {

namespace {

Option index_option(std::string help, std::optional<std::uint32_t> &index)
{
    return {"index", "N", std::move(help), [&index](const std::string &value) {
                index = parse_number(value);
                if (!index || *index > UINT16_MAX)
                    throw Error(EINVAL, quote(value), " is not a number from 0 to 65535");
            }};
}

class CameraAttach final : public Command {
public:
    [[nodiscard]] Help help() const override
    {
        return {"camera-attach",
                {"GUEST", "DEVICE"},
                "Give a guest a camera: a V4L2 device, or `test` for a moving test card.",
                {"transom camera-attach web /dev/video0", "transom camera-attach 5 test",
                 "transom camera-attach --formats YUYV,MJPG web /dev/video0"}};
    }

    Options options() override
    {
        return {
            text_option("formats", "LIST", "offer only these formats", attachment_.formats),
            number_option("max-buffers", "N",
                          text("buffers that the guest may use (", attachment_.max_buffers, ")"),
                          attachment_.max_buffers),
            flag_option("be-alloc", "allocate the buffers here, not in the guest",
                        attachment_.be_alloc),
            index_option("the camera's number in the guest (the first that is free)", index_)};
    }

    void run(const Words &operands) override
    {
        if (attachment_.max_buffers < 1 || attachment_.max_buffers > UINT8_MAX)
            throw Error(EINVAL, "--max-buffers goes from 1 to 255");
        // The daemon has another working directory.
        const std::string &device = operands[1];
        attachment_.source = device == test_card_name || device.empty()
                                 ? device
                                 : std::filesystem::absolute(device).string();

        Attachments attachments;
        const domid_t guest = attachments.find_guest(operands[0]);
        const std::uint32_t index = attachments.attach(guest, attachment_, index_);
        print(text("Camera ", index, " of guest ", guest, " is ", printable(attachment_.source),
                   ".\n"));
    }

private:
    Attachment attachment_;
    std::optional<std::uint32_t> index_;
};

class CameraDetach final : public Command {
public:
    [[nodiscard]] Help help() const override
    {
        return {"camera-detach",
                {"GUEST"},
                "Take a guest's cameras away.",
                {"transom camera-detach web", "transom camera-detach --index 1 web"}};
    }

    Options options() override { return {index_option("take only this camera", index_)}; }

    void run(const Words &operands) override
    {
        Attachments attachments;
        const domid_t guest = attachments.find_guest(operands[0]);
        std::set<std::uint32_t> indexes = attachments.indexes(guest);
        if (index_)
            std::erase_if(indexes, [this](std::uint32_t index) { return index != index_; });
        if (indexes.empty())
            throw Error(ENOENT, "guest ", quote(operands[0]), " has no camera",
                        index_ ? text(" ", *index_) : "", "; `transom list` shows the cameras");

        for (const std::uint32_t index : indexes)
            if (!attachments.detach(guest, index))
                log("guest ", guest, " did not let go of camera ", index, ", which is gone anyway");
    }

private:
    std::optional<std::uint32_t> index_;
};

} // namespace

std::unique_ptr<Command> make_camera_attach_command()
{
    return std::make_unique<CameraAttach>();
}

std::unique_ptr<Command> make_camera_detach_command()
{
    return std::make_unique<CameraDetach>();
}

} // namespace transom::backend

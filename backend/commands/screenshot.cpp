// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <png.h>

#include "backend/commands/commands.hpp"
#include "backend/display/display.hpp"
#include "backend/xen/bus.hpp"

namespace transom::backend {
namespace {

std::vector<std::uint8_t> encode_png(Size size, std::span<const std::byte> picture)
{
    std::vector<std::uint8_t> bgr(picture.size() / 4 * 3);
    for (std::size_t pixel = 0; pixel < picture.size() / 4; pixel++)
        std::memcpy(&bgr[pixel * 3], &picture[pixel * 4], 3);

    png_image image{};
    image.version = PNG_IMAGE_VERSION;
    image.width = size.width;
    image.height = size.height;
    image.format = PNG_FORMAT_BGR;
    image.flags = PNG_IMAGE_FLAG_FAST;
    png_alloc_size_t length = PNG_IMAGE_PNG_SIZE_MAX(image);
    std::vector<std::uint8_t> png(length);
    if (!png_image_write_to_memory(&image, png.data(), &length, 0, bgr.data(), 0, nullptr))
        throw Error(EIO, "cannot encode the picture: ", image.message);
    png.resize(length);
    return png;
}

void save(const std::string &path, std::span<const std::uint8_t> contents)
{
    FILE *file = path == "-" ? stdout : std::fopen(path.c_str(), "we");
    if (!file)
        throw_errno("cannot create ", quote(path));
    const bool complete = std::fwrite(contents.data(), contents.size(), 1, file) == 1;
    if (std::fclose(file) || !complete)
        throw_errno("cannot write ", quote(path));
}

// With no index, the guest's first.
Display &find_display(const Bus &bus, const Guest &guest, const std::string &index)
{
    for (Device *device : bus.devices(guest, XENDISPL_DRIVER_NAME))
        if (index.empty() || parse_number(index) == device->index())
            return dynamic_cast<Display &>(*device);
    throw Error(ENOENT, guest.label(), " has no display", index.empty() ? "" : " " + quote(index),
                "; `transom list` shows its devices");
}

Screen &find_screen(Display &display, const std::string &index_or_id)
{
    const auto index = parse_number(index_or_id);
    const std::vector<Output> outputs = display.outputs();
    for (std::size_t i = 0; i < outputs.size(); i++)
        if (index ? *index == i : outputs[i].unique_id == index_or_id)
            return display.screen(i);
    throw Error(ENOENT, "display ", display.index(), " of ", display.guest().label(),
                " has no connector ", quote(index_or_id), "; `transom list` shows those it has");
}

class Screenshot final : public Command {
public:
    [[nodiscard]] Help help() const override
    {
        return {"screenshot",
                {"GUEST", "FILE.png"},
                "Save what a guest shows. GUEST is a name or an id; - is standard output.",
                {"transom screenshot desktop desktop.png",
                 "transom screenshot --connector 1 7 cluster.png"}};
    }

    Options options() override
    {
        return {text_option("device", "N", "which display (the guest's first)", device_),
                text_option("connector", "N|ID", "which connector, by index or unique id (0)",
                            connector_)};
    }

    void run(const Words &operands) override
    {
        const Reply reply = ask_daemon({"screenshot", operands[0], device_, connector_});
        save(operands[1], encode_png(parse_size(reply.summary).value(), reply.contents->bytes()));
    }

    Reply answer(Bus &bus, const Words &question) const override
    {
        const Guest &guest = bus.find_guest(question.at(0));
        Display &display = find_display(bus, guest, question.at(1));
        Screen &screen = find_screen(display, question.at(2));
        if (!screen.on())
            throw Error(ENODATA, guest.label(), " shows nothing: ",
                        display.connected()
                            ? "that connector is off; start a program that draws on it"
                            : "its display is not connected; is drm_xen_front loaded there?");
        Reply reply = Reply::with_contents(screen.mode().name(), screen.picture().bytes());
        screen.cursor().draw(wrap_picture(screen.mode(), reply.contents->bytes().data()));
        return reply;
    }

private:
    std::string device_;
    std::string connector_ = "0";
};

} // namespace

std::unique_ptr<Command> make_screenshot_command()
{
    return std::make_unique<Screenshot>();
}

} // namespace transom::backend

// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <png.h>

#include "backend/commands/commands.hpp"
#include "backend/commands/find_screen.hpp"
#include "backend/commands/screen_choice.hpp"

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

    Options options() override { return screen_.options(); }

    void run(const Words &operands) override
    {
        screen_.guest = operands[0];
        const Reply reply = ask_daemon(screen_.question("screenshot"));
        save(operands[1], encode_png(parse_size(reply.summary).value(), reply.contents->bytes()));
    }

    Reply answer(Bus &bus, const Words &question) const override
    {
        Screen &screen = find_screen(bus, question);
        const Device &display = screen.display();
        if (!screen.on())
            throw Error(ENODATA, display.guest().label(), " shows nothing: ",
                        display.connected()
                            ? "that connector is off; start a program that draws on it"
                            : "its display is not connected; is drm_xen_front loaded there?");
        Reply reply = Reply::with_contents(screen.mode().name(), screen.picture().bytes());
        screen.cursor().draw(wrap_picture(screen.mode(), reply.contents->bytes().data()));
        return reply;
    }

private:
    ScreenChoice screen_;
};

} // namespace

std::unique_ptr<Command> make_screenshot_command()
{
    return std::make_unique<Screenshot>();
}

} // namespace transom::backend

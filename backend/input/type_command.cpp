// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// `transom type` checks the whole text first. It then hands the daemon a few characters at a time,
// so that typing stops when the command does, and a viewer's own input never waits for long.
#include "backend/input/type_command.hpp"

#include <thread>

#include "backend/input/input.hpp"
#include "backend/keyboard/text.hpp"
#include "backend/xen/bus.hpp"

namespace transom::backend {
namespace {

constexpr std::size_t longest_text = 1 << 20;
constexpr std::size_t chords_at_a_time = 8;
constexpr auto poll_interval = 20ms;
constexpr auto guest_timeout = 30s;

std::string read_standard_input()
{
    std::string bytes(longest_text + 1, '\0');
    bytes.resize(std::fread(bytes.data(), 1, bytes.size(), stdin));
    if (std::ferror(stdin))
        throw_errno("cannot read the standard input");
    if (bytes.size() > longest_text)
        throw Error(E2BIG, "the text is longer than ", longest_text, " bytes");
    return bytes;
}

// With no index, the guest's first that has one.
Input &find_keyboard(const Bus &bus, const Guest &guest, const std::string &index)
{
    Input *unusable = nullptr;
    for (Device *device : bus.devices(guest, Input::backend_type)) {
        auto &input = dynamic_cast<Input &>(*device);
        if (!index.empty() && parse_number(index) != input.index())
            continue;
        if (input.keyboard())
            return input;
        unusable = &input;
    }
    if (unusable)
        throw Error(ENODEV, "cannot type on vkb ", unusable->index(), " of ", guest.label(), ": ",
                    unusable->why_no_keyboard());
    throw Error(ENOENT, guest.label(), " has no vkb", index.empty() ? "" : " " + quote(index),
                "; `transom list` shows its devices");
}

class Type final : public Command {
public:
    [[nodiscard]] Help help() const override
    {
        return {"type",
                {"GUEST", "[TEXT]"},
                "Type text on a guest's keyboard; without TEXT, the standard input.",
                {"transom type desktop 'Hello, world'", "echo reboot | transom type 7",
                 "transom type --keys desktop ctrl+alt+F2"}};
    }

    Options options() override
    {
        return {text_option("layout", "LAYOUT",
                            "the guest's layout (as the daemon knows it, or us)", layout_),
                flag_option("keys", "the text names keys: Return, ctrl+c", names_keys_),
                text_option("device", "N", "which vkb (the guest's first)", device_)};
    }

    void run(const Words &operands) override
    {
        guest_ = operands[0];
        const std::string known_layout = ask({}).layout;
        const Layout &layout = Layout::named(layout_.empty() ? known_layout : layout_);
        const std::string source = operands.size() > 1 ? operands[1] : read_standard_input();
        const std::vector<Chord> chords =
            names_keys_ ? parse_key_names(source, layout) : parse_text(source, layout);

        for (std::size_t sent = 0; sent < chords.size();) {
            Words words{layout.name()};
            for (; sent < chords.size() && words.size() <= chords_at_a_time; sent++)
                words.push_back(encode(chords[sent]));
            await_guest(ask(words), sent == chords.size() ? 0 : chords_at_a_time, sent);
        }
    }

    // The guest, the device, and to type something: a layout and chords.
    Reply answer(Bus &bus, const Words &question) const override
    {
        Input &input = find_keyboard(bus, bus.find_guest(question.at(0)), question.at(1));
        for (std::size_t i = 3; i < question.size(); i++)
            input.keyboard()->type(decode(question[i]), Layout::named(question[2]));
        return {text(input.keyboard()->layout_name(), " ", input.backlog()), nullptr};
    }

private:
    struct Status {
        std::string layout;
        std::size_t backlog;
    };

    static std::string encode(const Chord &chord)
    {
        std::string word;
        for (const Keysym keysym : chord)
            word += text(word.empty() ? "" : "+", keysym);
        return word;
    }

    static Chord decode(const std::string &word)
    {
        Chord chord;
        for (const std::string &number : split(word, '+'))
            chord.push_back(parse_number(number).value_or(XKB_KEY_NoSymbol));
        return chord;
    }

    [[nodiscard]] Status ask(Words words) const
    {
        words.insert(words.begin(), {"type", guest_, device_});
        const Words reply = split(ask_daemon(words).summary, ' ');
        return {reply.at(0), parse_number(reply.at(1)).value()};
    }

    void await_guest(Status status, std::size_t most_unread, std::size_t sent) const
    {
        const auto deadline = Clock::now() + guest_timeout;
        for (; status.backlog > most_unread; status = ask({})) {
            if (Clock::now() > deadline)
                throw Error(ETIMEDOUT, "the guest does not read its keyboard; is it paused? ",
                            "It gets the first ", sent, " characters when it does");
            std::this_thread::sleep_for(poll_interval);
        }
    }

    std::string guest_;
    std::string device_;
    std::string layout_;
    bool names_keys_ = false;
};

} // namespace

std::unique_ptr<Command> make_type_command()
{
    return std::make_unique<Type>();
}

} // namespace transom::backend

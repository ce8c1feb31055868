// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A VNC viewer without a window, on LibVNCClient.
//
//   vnc-viewer SOCKET|127.0.0.1:PORT [PASSWORD CERTIFICATE]
//
// It answers each line of standard input with one line:
//   save FILE         writes the screen as XBGR8888, and answers with its size
//   pixels            answers with the number of pixels received so far
//   type TEXT         presses and releases the keysym of each character
//   key KEYSYM DOWN
//   scancode XT DOWN
//   pointer X Y BUTTONS
//   resize WIDTH HEIGHT
#include <array>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <poll.h>
#include <rfb/rfbclient.h>
#include <sstream>
#include <string>

namespace {

const char *password;
const char *certificate;
std::uint64_t pixels_received;

rfbCredential *credential(rfbClient *, int type)
{
    if (!password)
        return nullptr;
    auto *given = static_cast<rfbCredential *>(calloc(1, sizeof(rfbCredential)));
    if (type == rfbCredentialTypeX509) {
        given->x509Credential.x509CACertFile = strdup(certificate);
    } else {
        given->userCredential.username = strdup("viewer");
        given->userCredential.password = strdup(password);
    }
    return given;
}

rfbClient *connect_to(const std::string &address)
{
    rfbClient *client = rfbGetClient(8, 3, 4);
    const std::size_t colon = address.rfind(':');
    client->serverHost = strdup(address.substr(0, colon).c_str());
    if (colon != std::string::npos)
        client->serverPort = std::stoi(address.substr(colon + 1));
    client->canHandleNewFBSize = TRUE;
    client->appData.encodingsString = "zrle raw";
    client->appData.enableJPEG = FALSE;
    client->GetCredential = credential;
    client->GotFrameBufferUpdate = [](rfbClient *, int, int, int width, int height) {
        pixels_received += static_cast<std::uint64_t>(width) * height;
    };
    return rfbInitClient(client, nullptr, nullptr) ? client : nullptr;
}

std::string obey(rfbClient *client, const std::string &line)
{
    const std::string verb = line.substr(0, line.find(' '));
    const std::string rest = line.substr(std::min(line.size(), verb.size() + 1));
    std::array<int, 3> number{};
    std::istringstream(rest) >> number[0] >> number[1] >> number[2];

    if (verb == "save") {
        std::ofstream(rest).write(reinterpret_cast<const char *>(client->frameBuffer),
                                  4L * client->width * client->height);
        return std::to_string(client->width) + " " + std::to_string(client->height);
    }
    if (verb == "pixels")
        return std::to_string(pixels_received);

    bool sent = false;
    if (verb == "type")
        for (const char character : rest)
            sent = SendKeyEvent(client, character, TRUE) && SendKeyEvent(client, character, FALSE);
    else if (verb == "key")
        sent = SendKeyEvent(client, number[0], number[1] ? TRUE : FALSE);
    else if (verb == "scancode")
        sent = SendExtendedKeyEvent(client, 0, number[0], number[1] ? TRUE : FALSE);
    else if (verb == "pointer")
        sent = SendPointerEvent(client, number[0], number[1], number[2]);
    else if (verb == "resize")
        sent = SendExtDesktopSize(client, number[0], number[1]);
    return sent ? "ok" : "failed";
}

} // namespace

int main(int argc, char **argv)
{
    if (argc != 2 && argc != 4) {
        std::cerr << "usage: vnc-viewer SOCKET|127.0.0.1:PORT [PASSWORD CERTIFICATE]\n";
        return 2;
    }
    if (argc == 4) {
        password = argv[2];
        certificate = argv[3];
    }
    rfbClient *client = connect_to(argv[1]);
    if (!client)
        return 1;
    // By the first pixels, the server has said which extensions it has.
    while (!pixels_received)
        if (!HandleRFBServerMessage(client))
            return 1;
    std::cout << "connected to " << client->desktopName << '\n' << std::flush;

    setvbuf(stdin, nullptr, _IONBF, 0);
    for (std::string line;;) {
        std::array<pollfd, 2> waiting{{{STDIN_FILENO, POLLIN, 0}, {client->sock, POLLIN, 0}}};
        poll(waiting.data(), waiting.size(), client->buffered ? 0 : -1);
        if ((client->buffered || waiting[1].revents) && !HandleRFBServerMessage(client))
            return 1;
        if (!waiting[0].revents)
            continue;
        if (!std::getline(std::cin, line))
            return 0;
        std::cout << obey(client, line) << '\n' << std::flush;
    }
}

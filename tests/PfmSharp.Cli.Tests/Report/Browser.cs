using System.Diagnostics;
using System.Net.WebSockets;
using System.Text.Json;

namespace PfmSharp.Cli.Tests.Report;

/// <summary>One headless Chromium with one tab, driven over its DevTools protocol. It starts with the first page.</summary>
public sealed class Browser : IDisposable
{
    /// <summary>The modifier of a key or a drag.</summary>
    public const int Shift = 8, Control = 2;

    public const int Width = 1280, Height = 720;

    /// <summary>Only so that a hang ends.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly TempFolder profile = new();
    private readonly ClientWebSocket socket = new() { Options = { Proxy = null } };
    private Process process;
    private int lastId;

    /// <summary>All that the present page has asked for, itself first. Addresses that hold their own data are left out.</summary>
    public List<string> Requests { get; } = [];

    /// <summary>Its exceptions, its dialogs, and what the browser refused it.</summary>
    public List<string> Faults { get; } = [];

    /// <summary>In a laptop's window, and with any state after the # of its address.</summary>
    public void Open(string path, string state = "")
    {
        Visit(path, state);
        Settle();
    }

    /// <summary>The same for a page that runs no script.</summary>
    public void Visit(string path, string state = "")
    {
        process ??= Start();
        Call("Page.navigate", new { url = "about:blank" });
        WaitUntil(() => Run("location.href").GetString() == "about:blank", "an empty tab");
        Requests.Clear();
        Faults.Clear();
        Emulate("screen");
        Call("Page.navigate", new { url = Address(path) + state });
        WaitUntil(() => Run("location.protocol === 'file:' && document.readyState === 'complete'").GetBoolean(), "the page to load");
    }

    public void Emulate(string media) => Call("Emulation.setEmulatedMedia", new { media });

    public static string Address(string path) => "file://" + string.Join('/', path.Split(Path.DirectorySeparatorChar).Select(Uri.EscapeDataString));

    public JsonElement Run(string script)
    {
        JsonElement answer = Call("Runtime.evaluate", new { expression = script, returnByValue = true, awaitPromise = true });
        Assert.False(answer.TryGetProperty("exceptionDetails", out JsonElement fault), fault.ToString());
        return answer.GetProperty("result").TryGetProperty("value", out JsonElement value) ? value : default;
    }

    public string Text(string selector) => Run($"document.querySelector('{selector}').textContent").GetString();

    public bool Shows(string selector) => Run($"document.querySelector('{selector}').checkVisibility()").GetBoolean();

    /// <summary>Presses the mouse at a point of an element, in pixels from its upper left corner.</summary>
    public void Click(string selector, (double X, double Y) at = default)
    {
        at = at == default ? (5, 5) : at;
        Mouse(selector, 0, ("mousePressed", at), ("mouseReleased", at));
    }

    public void Drag(string selector, (double X, double Y) from, (double X, double Y) to, int modifiers = 0) =>
        Mouse(selector, modifiers, ("mousePressed", from), ("mouseMoved", to), ("mouseReleased", to));

    public void Press(string key, int code, int modifiers = 0)
    {
        Call("Input.dispatchKeyEvent", new { type = "keyDown", key, windowsVirtualKeyCode = code, modifiers, text = key == "Enter" ? "\r" : "" });
        Settle();
    }

    /// <summary>Clicks a button, and gives the path of the file that it saves.</summary>
    public string Download(string selector, string folder)
    {
        Directory.CreateDirectory(folder);
        Call("Page.setDownloadBehavior", new { behavior = "allow", downloadPath = folder });
        Click(selector);
        WaitUntil(() => Directory.GetFiles(folder) is [var only] && Path.GetExtension(only) is ".svg" or ".png", "the download");
        return Directory.GetFiles(folder)[0];
    }

    public void Type(string selector, string text)
    {
        Click(selector);
        Press("a", 'A', Control);
        foreach (char letter in text)
        {
            Call("Input.dispatchKeyEvent", new { type = "keyDown", key = $"{letter}", text = $"{letter}" });
        }

        Press("Enter", 13);
    }

    /// <summary>Takes an option of a menu with the arrow keys, since a headless browser does not show its list.</summary>
    public void Choose(string selector, string value)
    {
        int steps = Run($"{{ const it = document.querySelector('{selector}'); it.focus(); [...it.options].findIndex(one => one.value === '{value}') - it.selectedIndex }}").GetInt32();
        for (int step = 0; step < Math.Abs(steps); step++)
        {
            Press(steps > 0 ? "ArrowDown" : "ArrowUp", steps > 0 ? 40 : 38);
        }

        Run("document.activeElement.blur()");
    }

    /// <summary>The red, green, blue and opacity of a canvas at a point.</summary>
    public int[] Pixel(string selector, (double X, double Y) at) =>
        Run($"[...document.querySelector('{selector}').getContext('2d').getImageData({(int)at.X}, {(int)at.Y}, 1, 1).data]").Deserialize<int[]>();

    /// <summary>Saves the window for people to look at, if PFM_SCREENSHOTS names a folder.</summary>
    public void Screenshot(string name)
    {
        if (Environment.GetEnvironmentVariable("PFM_SCREENSHOTS") is { Length: > 0 } folder)
        {
            JsonElement image = Call("Page.captureScreenshot", new { });
            File.WriteAllBytes(Path.Combine(folder, name + ".png"), image.GetProperty("data").GetBytesFromBase64());
        }
    }

    public void Dispose()
    {
        socket.Dispose();
        process?.Kill(entireProcessTree: true);
        process?.WaitForExit();
        process?.Dispose();
        profile.Dispose();
    }

    private static void WaitUntil(Func<bool> isDone, string what)
    {
        for (long start = Stopwatch.GetTimestamp(); !isDone(); Thread.Sleep(30))
        {
            Assert.True(Stopwatch.GetElapsedTime(start) < Patience, $"Waited in vain for {what}.");
        }
    }

    private void Mouse(string selector, int modifiers, params (string Type, (double X, double Y) At)[] steps)
    {
        JsonElement box =
            Run($"{{ const it = document.querySelector('{selector}'); it.scrollIntoView({{ block: 'nearest' }}); it.getBoundingClientRect().toJSON() }}");
        foreach ((string type, (double X, double Y) at) in steps)
        {
            (double x, double y) = (box.GetProperty("x").GetDouble() + at.X, box.GetProperty("y").GetDouble() + at.Y);
            Call("Input.dispatchMouseEvent", new { type, x, y, modifiers, button = "left", buttons = type == "mouseReleased" ? 0 : 1, clickCount = 1 });
        }

        Settle();
    }

    private void Settle()
    {
        WaitUntil(() => Faults.Count > 0 || Run("document.body?.dataset.state === 'ready'").GetBoolean(), "the page to be drawn");
        Assert.True(Faults.Count == 0, string.Join('\n', Faults));
    }

    private Process Start()
    {
        string program = (from name in (string[])["chromium", "chromium-browser", "google-chrome"]
                          from folder in (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
                          select Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        Assert.SkipWhen(program is null, "Chromium is not on the PATH.");
        string[] flags =
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--hide-scrollbars", "--window-size=1400,1000",
            "--remote-debugging-port=0", $"--user-data-dir={profile.Path}",

            // Chromium does not start as root with its sandbox.
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : (string[])[], "about:blank",
        ];
        process = Process.Start(new ProcessStartInfo(program, flags) { RedirectStandardError = true, Environment = { ["TMPDIR"] = profile.Path } });
        Task<string> said = process.StandardError.ReadToEndAsync();
        string portFile = profile["DevToolsActivePort"];
        WaitUntil(() => process.HasExited || (File.Exists(portFile) && File.ReadAllLines(portFile).Length > 1), "Chromium to start");
        Assert.False(process.HasExited, process.HasExited ? said.Result : "");

        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { Timeout = Patience };
        using HttpResponseMessage tab = client.Send(new HttpRequestMessage(HttpMethod.Put, $"http://127.0.0.1:{File.ReadAllLines(portFile)[0]}/json/new"));
        socket.ConnectAsync(new Uri(JsonElement.Parse(tab.Content.ReadAsStringAsync().Result).GetProperty("webSocketDebuggerUrl").GetString()), default).Wait();
        Array.ForEach(["Page", "Runtime", "Network", "Log"], domain => Call(domain + ".enable", new { }));
        Call("Emulation.setDeviceMetricsOverride", new { width = Width, height = Height, deviceScaleFactor = 1, mobile = false });
        return process;
    }

    private JsonElement Call(string method, object parameters)
    {
        byte[] request = JsonSerializer.SerializeToUtf8Bytes(new { id = ++lastId, method, @params = parameters });
        socket.SendAsync(request, WebSocketMessageType.Text, true, default).Wait();
        while (true)
        {
            JsonElement message = Receive();
            if (message.TryGetProperty("id", out _))
            {
                return message.TryGetProperty("result", out JsonElement result) ? result : throw new InvalidOperationException(message.ToString());
            }

            JsonElement details = message.GetProperty("params");
            switch (message.GetProperty("method").GetString())
            {
                case "Network.requestWillBeSent" when details.GetProperty("request").GetProperty("url").GetString() is var url
                    && !url.StartsWith("data:", StringComparison.Ordinal):
                    Requests.Add(url);
                    break;
                case "Log.entryAdded" when details.GetProperty("entry").GetProperty("level").GetString() == "error":
                case "Runtime.exceptionThrown" or "Page.javascriptDialogOpening":
                    Faults.Add(details.ToString());
                    break;
            }
        }
    }

    private JsonElement Receive()
    {
        using var limit = new CancellationTokenSource(Patience);
        using var message = new MemoryStream();
        var buffer = new byte[1 << 16];
        WebSocketReceiveResult part;
        do
        {
            part = socket.ReceiveAsync(buffer, limit.Token).Result;
            message.Write(buffer, 0, part.Count);
        }
        while (!part.EndOfMessage);
        return JsonElement.Parse(message.ToArray());
    }
}

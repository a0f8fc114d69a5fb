<?php

declare(strict_types=1);

namespace ModAcl;

use InvalidArgumentException;
use RuntimeException;

/**
 * Asks mod_acl about the visitor of the current request.
 *
 *     $gate = ModAcl\Gate::fromServer();
 *     $gate->can('edit', '/orders/7');
 *     $gate->ids('view', '/orders');
 *     $gate->register('/orders/8', type: 'order', parents: ['/shops/north']);
 *
 * The questions go to a socket of the httpd process that serves this request, and need no second worker. Where PHP
 * cannot reach that, as in another container, the class starts "aclctl api" instead.
 *
 * Paths are plain, not percent-encoded. Whatever goes wrong throws a RuntimeException, whose code is the API's HTTP
 * status, so a failure never reads as an answer.
 */
final class Gate
{
    private const BATCH = 1000;
    private const TIMEOUT_SECONDS = 60;
    private const GREETING_TIMEOUT_SECONDS = 2;

    /** @var resource|null */
    private $process = null;

    /** @var array<int, resource> where to write, where to read and, if we started aclctl, its error messages */
    private array $streams = [];

    /**
     * Without a $socket, httpd is asked, or else $aclctl is run on $store.
     *
     * @param string $token from "aclctl token create NAME --application"
     * @param string $ticket the request's ACL_TICKET
     * @param string|null $store as in AclStore
     * @param string|null $socket a Unix socket that leads to "aclctl api"
     */
    public function __construct(
        #[\SensitiveParameter] private readonly string $token,
        #[\SensitiveParameter] private readonly string $ticket,
        #[\SensitiveParameter] private readonly ?string $store = null,
        private readonly string $aclctl = 'aclctl',
        private readonly ?string $socket = null,
    ) {
    }

    /** Takes the constructor's arguments from ACL_TOKEN_FILE, ACL_TICKET, ACL_STORE, ACLCTL and ACL_SOCKET. */
    public static function fromServer(): self
    {
        $file = self::variable('ACL_TOKEN_FILE') ?? self::fail('ACL_TOKEN_FILE is not set');
        $token = is_readable($file) ? file_get_contents($file) : false;
        return new self(
            trim($token ?: self::fail("cannot read the application's token in $file")),
            self::variable('ACL_TICKET')
                ?? self::fail('ACL_TICKET is not set; it needs "Require acl", "AclTicket On" and an application token'),
            self::variable('ACL_STORE'),
            self::variable('ACLCTL') ?? 'aclctl',
            self::variable('ACL_SOCKET'),
        );
    }

    /**
     * Whether the visitor may do $action on the resource of this request, which is ACL_RESOURCE. The answer came with
     * the request, so this needs no token and asks nobody.
     */
    public static function canHere(string $action): bool
    {
        $rights = $_SERVER['ACL_RIGHTS'] ?? self::fail('ACL_RIGHTS is not set; it needs "AclTicket On"');
        return $action !== '' && in_array($action, explode(',', $rights), true);
    }

    public function __destruct()
    {
        $this->stop();
    }

    /** Whether the visitor may do $action on the resource $path. */
    public function can(string $action, string $path): bool
    {
        return $this->check($action, [$path])[0];
    }

    /**
     * The names of the registered resources just below $parent on which the visitor may do $action.
     *
     * @return list<string> in byte order
     */
    public function ids(string $action, string $parent): array
    {
        $prefix = self::prefix($parent);
        $query = ['action' => $action, 'path' => self::encode($prefix), 'limit' => self::BATCH];
        $ids = [];
        do {
            $page = $this->call('GET', '/list?' . http_build_query($query, '', '&'));
            foreach ($page['items'] as $path) {
                $id = substr(rawurldecode($path), strlen($prefix));
                if ($id !== '' && !str_contains($id, '/')) {
                    $ids[] = $id;
                }
            }
            $query['after'] = $page['next'];
        } while ($page['next'] !== null);
        return $ids;
    }

    /**
     * Those of $ids just below $parent, registered or not, on which the visitor may do $action.
     *
     * @template Id of int|string
     * @param array<Id> $ids
     * @return list<Id> in the order given
     */
    public function filter(string $action, string $parent, array $ids): array
    {
        $passed = [];
        foreach (array_chunk($ids, self::BATCH) as $batch) {
            $paths = array_map(static fn (int|string $id): string => self::path($parent, $id), $batch);
            foreach (array_keys($this->check($action, $paths), true, true) as $index) {
                $passed[] = $batch[$index];
            }
        }
        return $passed;
    }

    /**
     * Registers what the visitor has just made, and grants what its type says. The visitor needs "create" on it.
     * The exception's code is 403 if they lack that, and 409 if the path is in use.
     *
     * @param list<string> $parents the resources that it is part of
     * @param string|null $owner "user:NAME" or "group:NAME", to get the creator's role in the visitor's place
     */
    public function register(
        string $path,
        ?string $type = null,
        array $parents = [],
        ?string $owner = null,
        ?string $status = null,
    ): void {
        $links = array_map(self::encode(...), array_values($parents));
        $fields = ['path' => self::encode($path), 'links' => $links] + compact('type', 'owner', 'status');
        $this->call('POST', '/resources', array_filter($fields, static fn (mixed $value): bool => $value !== null));
    }

    /**
     * Ends the grants and share links of what the visitor has just deleted, so that its path can be used again.
     * The exception's code is 403 if they lack "delete" on it, and 409 if something else is part of it.
     */
    public function unregister(string $path): void
    {
        $this->call('DELETE', '/resources?path=' . rawurlencode(self::encode($path)));
    }

    /**
     * The path of the row $id, safe for an id that the visitor chose.
     *
     * @throws InvalidArgumentException if $id would name another resource
     */
    public static function path(string $parent, int|string $id): string
    {
        if (preg_match('~\A\.{0,2}\z|[/\x00-\x1f\x7f]~', (string) $id) === 1) {
            throw new InvalidArgumentException('mod_acl: an id must be one segment of a path');
        }
        return self::prefix($parent) . $id;
    }

    private static function prefix(string $parent): string
    {
        return (string) preg_replace('~/+~', '/', "$parent/");
    }

    /** Percent-encodes $path, because the API decodes it once, and because JSON cannot hold arbitrary bytes. */
    private static function encode(string $path): string
    {
        return str_replace('%2F', '/', rawurlencode($path));
    }

    private static function variable(string $name): ?string
    {
        return (string) ($_SERVER[$name] ?? '') ?: null;
    }

    private static function fail(string $message, int $status = 500): never
    {
        throw new RuntimeException("mod_acl: $message", $status);
    }

    /**
     * @param list<string> $paths
     * @return list<bool>
     */
    private function check(string $action, array $paths): array
    {
        $question = static fn (string $path): array => ['action' => $action, 'path' => self::encode($path)];
        return $this->call('POST', '/check', ['checks' => array_map($question, $paths)])['allowed'];
    }

    /**
     * @param array<string, mixed> $body
     * @return array<string, mixed>
     */
    private function call(string $method, string $path, array $body = []): array
    {
        $request = ['method' => $method, 'path' => $path, 'token' => $this->token, 'ticket' => $this->ticket];
        $line = json_encode($body === [] ? $request : $request + ['body' => $body])
            ?: self::fail(json_last_error_msg(), 400);
        $answer = json_decode($this->exchange("$line\n"), true);
        if (!is_int($answer['status'] ?? null)) {
            $this->stop();
            self::fail('the answer is not one of "aclctl api"');
        }
        return $answer['status'] < 300
            ? $answer['body'] ?? []
            : self::fail($answer['body']['error']['message'], $answer['status']);
    }

    private function exchange(#[\SensitiveParameter] string $line): string
    {
        // The httpd process may have ended while a long script ran.
        if ($this->streams !== [] && $this->process === null && feof($this->streams[1])) {
            $this->stop();
        }
        if ($this->streams === []) {
            $this->streams = $this->socket === null ? $this->connectToHttpd() ?? $this->start() : $this->connect();
        }
        $readable = [$this->streams[1]];
        $none = null;
        // If aclctl has ended, the write fails. The reason is read from its standard error below.
        @fwrite($this->streams[0], $line);
        if (stream_select($readable, $none, $none, self::TIMEOUT_SECONDS) !== 1) {
            if ($this->process !== null) {
                proc_terminate($this->process, 9);
            }
            $this->stop();
            self::fail('there was no answer in time', 503);
        }
        $answer = @fgets($this->streams[1]);
        if ($answer === false) {
            $reason = $this->process === null ? '' : trim((string) stream_get_contents($this->streams[2]));
            $this->stop();
            self::fail($reason ?: 'no answer from ' . ($this->socket ?? $this->aclctl));
        }
        return $answer;
    }

    /**
     * Connects to the socket that ACL_API names. Both sides show a secret first, since any local user could take the
     * name of a socket whose process has ended.
     *
     * @return array<int, resource>|null null if httpd cannot be reached, or serves another store
     */
    private function connectToHttpd(): ?array
    {
        $address = explode(' ', self::variable('ACL_API') ?? '');
        // A wrong ACLCTL is reported at once, and not on the day when it is first needed.
        if (count($address) !== 3 || (str_contains($this->aclctl, '/') && !@is_executable($this->aclctl))) {
            return null;
        }
        [$name, $ours, $theirs] = $address;
        $stream = @stream_socket_client("unix://\0$name", timeout: self::GREETING_TIMEOUT_SECONDS);
        if ($stream === false) {
            return null;
        }
        stream_set_timeout($stream, self::GREETING_TIMEOUT_SECONDS);
        @fwrite($stream, "$ours $this->store\n");
        if (!hash_equals("$theirs\n", (string) @fgets($stream))) {
            return null;
        }
        stream_set_timeout($stream, self::TIMEOUT_SECONDS);
        return [$stream, $stream];
    }

    /** @return array<int, resource> */
    private function start(): array
    {
        if (!function_exists('proc_open')) {
            self::fail('proc_open is disabled; use ACL_SOCKET');
        }
        $environment = [
            'ACL_STORE' => $this->store ?? self::fail('neither ACL_STORE nor ACL_SOCKET is set'),
            'PATH' => '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/bin',
        ];
        $ends = [['pipe', 'r'], ['pipe', 'w'], ['pipe', 'w']];
        $this->process = @proc_open([$this->aclctl, 'api'], $ends, $pipes, null, $environment)
            ?: self::fail("cannot start $this->aclctl");
        return $pipes;
    }

    /** @return array<int, resource> */
    private function connect(): array
    {
        $stream = @stream_socket_client("unix://$this->socket", error_message: $reason)
            ?: self::fail("cannot connect to $this->socket: $reason");
        return [$stream, $stream];
    }

    /** Closes the streams by dropping them. That makes aclctl end, if we started it. */
    private function stop(): void
    {
        $this->streams = [];
        if (is_resource($this->process)) {
            proc_close($this->process);
        }
        $this->process = null;
    }
}

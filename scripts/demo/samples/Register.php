<?php

declare(strict_types=1);

namespace Samples;

use ModAcl\Gate;
use PDO;
use PDOStatement;
use RuntimeException;

/** A register of samples. It has no users or permissions of its own: it asks the gate. */
final class Register
{
    public function __construct(private readonly Gate $gate, private readonly PDO $db)
    {
        if ($db->query('PRAGMA user_version')->fetchColumn() === 0) {
            $db->exec((string) file_get_contents(__DIR__ . '/schema.sql'));
        }
    }

    public function serve(string $method, string $path): void
    {
        $posts = $method === 'POST';
        if ($posts && ($_SERVER['HTTP_SEC_FETCH_SITE'] ?? 'same-origin') !== 'same-origin') {
            $this->fail(403, 'A page of another site sent this form.');
        } elseif ($posts && self::field('title') === '') {
            $this->fail(400, 'A sample needs a title.');
        } elseif (preg_match('~^/samples/([1-9][0-9]{0,17})$~', $path, $match) === 1) {
            $posts ? $this->update((int) $match[1]) : $this->show((int) $match[1]);
        } elseif ($path === '/' || $path === '/samples') {
            $posts ? $this->create() : $this->list();
        } else {
            $this->fail(404, 'There is no such page.');
        }
    }

    private function list(): void
    {
        $ids = $this->gate->ids('view', '/samples');
        $rows = $this->query('SELECT * FROM sample WHERE id IN (SELECT value FROM json_each(?))', json_encode($ids));
        $this->render('list', [
            'samples' => $rows->fetchAll(),
            'shareable' => $this->gate->filter('share', '/samples', $ids),
            'projects' => $this->gate->ids('create', '/projects'),
        ]);
    }

    private function show(int $id): void
    {
        $sample = $this->query('SELECT * FROM sample WHERE id = ?', $id)->fetch();
        if ($sample === false || !$this->gate->can('view', "/samples/$id")) {
            $this->fail(404, 'There is no such sample.');
            return;
        }
        $this->render('sample', [
            'sample' => $sample,
            'mayEdit' => $this->gate->can('edit', "/samples/$id"),
            'mayShare' => $this->gate->can('share', "/samples/$id"),
        ]);
    }

    private function update(int $id): void
    {
        if (!$this->gate->can('edit', "/samples/$id")) {
            $this->fail(403, 'You may not change this sample.');
            return;
        }
        $this->query('UPDATE sample SET title = ? WHERE id = ?', self::field('title'), $id);
        header("Location: /samples/$id", true, 303);
    }

    /** The row is stored first, so that its id is never used twice. Nobody lists it until it is registered. */
    private function create(): void
    {
        $project = self::field('project');
        if (!in_array($project, $this->gate->ids('create', '/projects'), true)) {
            $this->fail(403, 'You may not add samples to this project.');
            return;
        }
        $this->query('INSERT INTO sample (title, project) VALUES (?, ?)', self::field('title'), $project);
        $id = (int) $this->db->lastInsertId();
        try {
            $this->gate->register("/samples/$id", type: 'sample', parents: [Gate::path('/projects', $project)]);
        } catch (RuntimeException $failure) {
            $this->query('DELETE FROM sample WHERE id = ?', $id);
            throw $failure;
        }
        header("Location: /samples/$id", true, 303);
    }

    private static function field(string $name): string
    {
        return is_string($_POST[$name] ?? null) ? trim($_POST[$name]) : '';
    }

    private function query(string $sql, mixed ...$values): PDOStatement
    {
        $statement = $this->db->prepare($sql);
        $statement->execute($values);
        return $statement;
    }

    private function fail(int $status, string $message): void
    {
        http_response_code($status);
        $this->render('failure', ['message' => $message]);
    }

    /** @param array<string, mixed> $values the view's variables */
    private function render(string $view, array $values): void
    {
        $text = static fn (int|string $value): string => htmlspecialchars((string) $value);
        $user = $_SERVER['REMOTE_USER'] ?? null;
        extract($values);
        require __DIR__ . '/views/page.php';
    }
}

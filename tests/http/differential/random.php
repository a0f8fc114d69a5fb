<?php

function pick(...$choices)
{
    return $choices[mt_rand(0, count($choices) - 1)];
}

function one_in($count)
{
    return mt_rand(1, $count) === 1;
}
